"""Users read the field's ordinary words, and commands that they can run."""

import ast
import re
import shlex

import pytest

from qifkg.data_folders import DATA
from tools.command_docs import commands

pytestmark = pytest.mark.usefixtures("core_ontology_only")

#: What to write in place of each.
PLAINER = {
    r"pieces?": "part",
    r"(?<!significant )figures?": "statistic",
    r"(?<!-)mend(s|ed)?": "repair",
    r"eight signs": "characters",
    r"t(ake[sn]?|ook|aking) in": "ingest, include",
    r"held against": "compared with",
    r"at hand": "available",
    r"parts? (that )?met": "was used on",
    r"stands? (in|behind)": "is in",
    r"amiss|if need be|spelt": "wrong, if necessary, spelled",
}
QUAINT = re.compile(rf"\b({'|'.join(PLAINER)})\b", re.IGNORECASE)


def messages():
    """Each text of several words in the source that is no docstring, with its file."""
    for path in (DATA / "qifkg").rglob("*.py"):
        nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
        docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
        for node in nodes:
            is_text = isinstance(node, ast.Constant) and isinstance(node.value, str)
            if is_text and node not in docstrings and " " in node.value:
                yield path.name, node.value


@pytest.fixture(scope="module")
def said():
    return list(messages())


def other_texts():
    def read(path, pattern):
        found = re.findall(pattern, path.read_text(encoding="utf-8"), re.DOTALL)
        return [(path.name, text) for text in found]

    yield from ((name, command.help) for name, command in commands())
    for path in (DATA / "qifkg").rglob("*.html"):
        yield from read(path, r"[>}]([^<>{}]+)(?=[<{])")
    for path in (DATA / "docs").glob("*.md"):
        # Its figures are of speed, and no statistics.
        if path.name != "performance.md":
            yield from read(path, r".+")
    for path in (DATA / "ontology").glob("*.ttl"):
        yield from read(path, r'skos:definition "(.*?)"')
    yield from read(DATA / "shapes" / "rules.ttl", r'sh:description "(.*?)"')


def test_no_private_word_reaches_a_user(said):
    texts = [*said, *other_texts()]
    assert len(texts) > 1000
    assert [(name, found[0]) for name, text in texts if (found := QUAINT.search(text))] == []


def test_a_suggested_command_with_options_has_all_that_it_needs(said):
    """A command's name alone only refers to it."""
    known = dict(commands())
    suggested = {
        found for _, text in said for found in re.findall(r"`(qifkg [^`]* --[^`]*)`", text)
    }
    assert suggested
    for text in suggested:
        name = max((name for name in known if text.startswith(f"{name} ")), key=len)
        known[name].make_context(name, shlex.split(text.removeprefix(name)))
