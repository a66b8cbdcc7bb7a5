"""Tell angled opposite lines and planes from parallel ones, which 2.0 gives one name."""

import re
from functools import cache

from qifkg.reading.xml_tree import Element
from qifkg.vocabulary.schema_types import qif2
from qifkg.vocabulary.toml_tables import table


@cache
def _renamed() -> dict[str, str]:
    rule, tag = table("qif2")["angled"], qif2().tag
    pattern = re.compile(rule["pattern"])
    return {tag(n): tag(pattern.sub(rule["name"], n)) for n in qif2().elements if pattern.match(n)}


def name_angled_features(root: Element) -> None:
    """Rename the aspects of angled features. In a file, each follows the one it refers to."""
    rule, tag = table("qif2")["angled"], qif2().tag
    marks, through = list(map(tag, rule["marks"])), list(map(tag, rule["through"]))
    angled: set[str] = set()
    for element in list(root.iter(*_renamed())):
        targets = {(child.text or "").strip() for child in element.iterchildren(*through)}
        is_marked = not targets and next(element.iterchildren(*marks), None) is not None
        is_foreign = next(element.iterancestors(tag("UserDataXML")), None) is not None
        if (is_marked or targets & angled) and not is_foreign:
            element.tag = _renamed()[str(element.tag)]
            angled.add(element.get("id", "").strip())
