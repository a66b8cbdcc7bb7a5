"""What a key given to `trace` names."""

import difflib
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress

import pyoxigraph as ox

from qifkg.errors import AmbiguousKeyError, UnknownKeyError
from qifkg.mapping.source import uuid_of
from qifkg.name_keys import folded, one_meant, stated, unwrapped
from qifkg.plain_text import one_line
from qifkg.query.key_spellings import spellings
from qifkg.query.name_hints import name_hint
from qifkg.query.rows import rows, rows_about
from qifkg.rdf.sparql_text import Term
from qifkg.rdf.terms import DOCUMENTS, digest_of
from qifkg.store.index.queryable import Index
from qifkg.trace.facts import Facts
from qifkg.trace.thread_nodes import thread_nodes

#: The kinds of key, each of which may be put before a key with a colon.
KINDS = ("serial", "lot", "device", "designator", "file", "uuid")
#: Further kinds, whose keys name parts. Without its prefix, such a key yields to the other kinds.
NUMBERS = ("ncr", "order", "supplier")
_SHOWN = 5


def find_starts(index: Index, facts: Facts, key: str) -> tuple[str, list[list[str]]]:
    """The kind of a key and the nodes that it names, those that stand for one thing together."""
    key = key.strip()
    kind, _, rest = key.partition(":")
    kind = kind.lower()
    found = starts_by_kind(index, rest, [kind]) if kind in KINDS else {}
    found = found or starts_by_kind(index, key)
    if not found and kind in NUMBERS:
        found = _numbered(index, facts, rest, [kind])
        if not found:
            raise UnknownKeyError(_unknown_number(index, kind, rest))
    found = found or _numbered(index, facts, key, NUMBERS)
    if not found:
        raise UnknownKeyError(_unknown(index, rest if kind in KINDS else key))
    if len(found) > 1:
        shown = (start for starts in found.values() for start in starts[:_SHOWN])
        raise AmbiguousKeyError(_ambiguous(facts, key, found)).among(map(digest_of, shown))
    ((kind, starts),) = found.items()
    facts.fetch(starts)
    groups: dict[str, list[str]] = defaultdict(list)
    for start in starts:
        groups[_sameness(facts, kind, start)].append(start)
    return kind, list(groups.values())


def kinds_of(index: Index, key: str) -> list[str]:
    """The kinds that a key without a prefix may be of."""
    return list(starts_by_kind(index, key) or _numbered(index, Facts(index), key, NUMBERS))


def _numbered(index: Index, facts: Facts, key: str, kinds: Sequence[str]) -> dict[str, list[str]]:
    """By the kind of number, the records of the parts that have it in any spelling."""
    written = {row["key"] for row in rows(index, "trace/numbers") if stated(row["key"])}
    terms = [ox.Literal(each) for each in sorted(written) if folded(each) == folded(key)]
    parts: dict[str, set[str]] = defaultdict(set)
    for row in rows_about(index, "trace/numbered", "key", terms):
        if row["kind"] in kinds:
            parts[row["kind"]].add(row["part"])
    facts.fetch_referrers(part for some in parts.values() for part in some)
    return {kind: sorted(facts.of_all(parts[kind], "^physicalPart")) for kind in sorted(parts)}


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
    if kind in ("serial", *NUMBERS) and (part := facts.one(start, "physicalPart")):
        return part
    if kind == "designator":
        return facts.one(start, "identifier") or start
    role = facts.role(start)
    return start if role == "document" else role


def _ambiguous(facts: Facts, key: str, found: dict[str, list[str]]) -> str:
    lines = [f"{key!r} is more than one kind of key. Say which you mean:"]
    for kind, starts in found.items():
        lines.append(f"  {kind}:{key}")
        lines += [f"      {node}" for node in thread_nodes(facts, starts[:_SHOWN]).values()]
        if len(starts) > _SHOWN:
            lines.append(f"      and {len(starts) - _SHOWN} more")
    return "\n".join(map(one_line, lines))


def _unknown_number(index: Index, kind: str, key: str) -> str:
    called = {"ncr": "nonconformance number", "order": "purchase order"}.get(kind, "supplier code")
    found = (row["key"] for row in rows(index, "trace/numbers") if row["kind"] == kind)
    known = {folded(each): each for each in found if stated(each) and folded(each) != folded(key)}
    near = [known[each] for each in difflib.get_close_matches(folded(key), known)]
    return one_line(f"no part has the {called} {key.strip()!r}{name_hint(near, known.values())}")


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
