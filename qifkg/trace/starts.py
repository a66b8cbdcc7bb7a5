"""What a key given to `trace` names."""

import difflib
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress

import pyoxigraph as ox

from qifkg.errors import AmbiguousKeyError, UnknownKeyError
from qifkg.mapping.source import uuid_of
from qifkg.name_keys import one_meant, unwrapped
from qifkg.plain_text import one_line
from qifkg.query.key_spellings import spellings
from qifkg.query.parts import part_iris
from qifkg.query.rows import rows, rows_about
from qifkg.rdf.sparql_text import Term
from qifkg.rdf.terms import DOCUMENTS, digest_of
from qifkg.store.index.queryable import Index
from qifkg.trace.thread_nodes import Facts

#: The kinds of key, each of which may be put before a key with a colon.
KINDS = ("serial", "lot", "device", "designator", "file", "uuid")
_SHOWN = 5


def find_starts(index: Index, facts: Facts, key: str) -> list[list[str]]:
    """The nodes that a key names, those that stand for one thing together."""
    key = key.strip()
    kind, _, rest = key.partition(":")
    kind = kind.lower()
    found = starts_by_kind(index, rest, [kind]) if kind in KINDS else {}
    found = found or starts_by_kind(index, key)
    if not found:
        raise UnknownKeyError(_unknown(index, rest if kind in KINDS else key))
    if len(found) > 1:
        shown = (start for starts in found.values() for start in starts[:_SHOWN])
        raise AmbiguousKeyError(_ambiguous(facts, key, found)).among(map(digest_of, shown))
    ((kind, starts),) = found.items()
    facts.fetch(starts)
    parts = part_iris(index, starts) if kind == "serial" else {}
    groups: dict[str, list[str]] = defaultdict(list)
    for start in starts:
        groups[parts.get(start) or _sameness(facts, kind, start)].append(start)
    return list(groups.values())


def _uuid_node(key: str) -> list[Term]:
    uuid = uuid_of(unwrapped(key))
    return [ox.NamedNode(f"urn:uuid:{uuid}")] if uuid else []


def starts_by_kind(index: Index, key: str, kinds: Sequence[str] = KINDS) -> dict[str, list[str]]:
    """By the kind of key, the nodes that one names: as it is typed, or else loosely."""
    terms: list[Term] = _uuid_node(key)
    if key.startswith(DOCUMENTS):
        with suppress(ValueError):
            terms.append(ox.NamedNode(key))
    terms += map(ox.Literal, one_meant(key, spellings(index, key, kinds)))
    found: dict[str, list[str]] = defaultdict(list)
    for row in rows_about(index, "trace/starts", "key", terms):
        if row["kind"] in (*kinds, "iri"):
            found[row["kind"]].append(row["start"])
    return {kind: sorted(starts) for kind, starts in sorted(found.items())}


def _sameness(facts: Facts, kind: str, start: str) -> str:
    """Starts for which this is equal are one thing, recorded in several documents."""
    if kind == "designator":
        return facts.one(start, "identifier") or start
    role = facts.role(start)
    return start if role == "document" else role


def _ambiguous(facts: Facts, key: str, found: dict[str, list[str]]) -> str:
    lines = [f"{key!r} is more than one kind of key. Say which you mean:"]
    for kind, starts in found.items():
        lines.append(f"  {kind}:{key}")
        lines += [f"      {node}" for node in facts.nodes(starts[:_SHOWN]).values()]
        if len(starts) > _SHOWN:
            lines.append(f"      and {len(starts) - _SHOWN} more")
    return "\n".join(map(one_line, lines))


def _unknown(index: Index, key: str) -> str:
    citing = sorted(r["file"] for r in rows_about(index, "trace/citing", "key", _uuid_node(key)))
    if citing:
        more = f" and {len(citing) - _SHOWN} more" if len(citing) > _SHOWN else ""
        names = ", ".join(citing[:_SHOWN])
        return one_line(f"no stored document holds {key}, but it is cited by {names}{more}")
    known = {row["key"].casefold(): row["key"] for row in rows(index, "trace/keys")}
    containing = sorted(k for k in known if len(key) > 2 and key.casefold() in k)
    near = dict.fromkeys(containing + difflib.get_close_matches(key.casefold(), known, _SHOWN))
    hint = ", ".join(known[k] for k in list(near)[:_SHOWN])
    return one_line(
        f"nothing in the store has {key!r} as its serial number, lot, balloon number, file name, "
        "UUID or QPId. "
        + (f"Similar keys: {hint}" if hint else "`qifkg query parts` lists the parts.")
    )
