"""What a key given to `trace` names."""

import difflib
from collections import defaultdict
from contextlib import suppress

import pyoxigraph as ox

from qifkg.errors import AmbiguousKeyError, UnknownKeyError
from qifkg.mapping.source import uuid_of
from qifkg.plain_text import one_line
from qifkg.query.rows import rows, rows_about
from qifkg.rdf.sparql_text import Term
from qifkg.rdf.terms import DOCUMENTS
from qifkg.store.index.queryable import Index
from qifkg.trace.thread_nodes import Facts

#: The kinds of key, each of which may be put before a key with a colon.
KINDS = ("serial", "lot", "device", "designator", "file", "uuid")
_SHOWN = 5


def find_starts(index: Index, facts: Facts, key: str) -> list[list[str]]:
    """The nodes that a key names, those that stand for one thing together."""
    key = key.strip()
    found = _matches(index, key)
    kind, _, rest = key.partition(":")
    if kind in KINDS and (narrowed := _matches(index, rest).get(kind)):
        found = {kind: narrowed}
    if not found:
        raise UnknownKeyError(_unknown(index, rest if kind in KINDS else key))
    if len(found) > 1:
        raise AmbiguousKeyError(_ambiguous(facts, key, found))
    ((kind, starts),) = found.items()
    facts.fetch(starts)
    groups: dict[str, list[str]] = defaultdict(list)
    for start in starts:
        groups[_sameness(facts, kind, start)].append(start)
    return list(groups.values())


def _uuid_node(key: str) -> list[Term]:
    uuid = uuid_of(key.strip("{}").removeprefix("urn:uuid:"))
    return [ox.NamedNode(f"urn:uuid:{uuid}")] if uuid else []


def _matches(index: Index, key: str) -> dict[str, list[str]]:
    terms: list[Term] = _uuid_node(key)
    with suppress(ValueError):
        terms.append(ox.NamedNode(key) if key.startswith(DOCUMENTS) else ox.Literal(key))
    found: dict[str, list[str]] = defaultdict(list)
    for row in rows_about(index, "trace/starts", "key", terms):
        found[row["kind"]].append(row["start"])
    return {kind: sorted(starts) for kind, starts in sorted(found.items())}


def _sameness(facts: Facts, kind: str, start: str) -> str:
    """Starts for which this is equal are one thing, recorded in several documents."""
    if kind == "serial":
        # Different parts reuse serial numbers; actual parts of one product do not.
        return facts.one(start, "product") or start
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
        f"no QPId, UUID, serial number, lot, designator or file in the store is {key!r}"
        + (f". Near ones: {hint}" if hint else "")
    )
