"""A recall: the parts affected by a resource, and those that cannot be ruled out."""

import difflib
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

import pyoxigraph as ox

from qifkg.errors import QueryError
from qifkg.inspections.involvement.recall_keys import SUBJECTS, recall_key
from qifkg.linking.genealogy import REMOVED
from qifkg.linking.physical_parts import Part
from qifkg.name_keys import folded, is_placeholder
from qifkg.natural_sort import numbers_padded
from qifkg.plain_text import plural
from qifkg.query.assemblies import Relative, assemblies_of
from qifkg.query.inspection_copies import Row, moment
from qifkg.query.library import Query, packaged_query
from qifkg.query.name_hints import name_hint
from qifkg.query.parameters import period, period_terms, recall_terms
from qifkg.query.parts import parts_of, read_parts
from qifkg.query.plant_aliases import Aliases
from qifkg.query.rows import rows_about
from qifkg.rdf.sparql_text import bind
from qifkg.store.index.queryable import Index
from qifkg.store.index.select_rows import bound_rows, text_rows

#: A part meets these anew in each inspection, so one inspection cannot speak for another.
_OF_AN_INSPECTION = ("device", "program", "inspector")
#: Subjects that linking gives each inspection of a part, and the field that has each.
_SUPPLIES = {"supplier": "supplier", "order": "purchase_order"}


@dataclass(frozen=True)
class Question:
    #: One of `SUBJECTS`.
    subject: str
    name: str
    start: str | None = None
    until: str | None = None

    def __post_init__(self) -> None:
        if self.subject not in SUBJECTS:
            raise QueryError(f"a recall is by {', '.join(SUBJECTS)}; not by {self.subject!r}")
        if not self.name.strip():
            raise QueryError(f"the {self.subject} to recall is empty")
        period(self.start, self.until)

    def __str__(self) -> str:
        limits = (("from", self.start), ("until", self.until))
        return " ".join([self.subject, self.name, *(f"{w} {t}" for w, t in limits if t)])


@dataclass(frozen=True)
class RecalledPart:
    part: Part
    #: Why it is only possible; none if it is certain.
    reasons: tuple[str, ...]
    #: Of the inspections that the recall is about.
    plants: tuple[str, ...]
    time: str | None
    files: tuple[str, ...]
    #: From the innermost outwards.
    assemblies: tuple[Relative, ...]

    @property
    def certainty(self) -> str:
        """`certain` or `possible`."""
        return "possible" if self.reasons else "certain"


@dataclass(frozen=True)
class UnnamedPart:
    """A part that is not listed, and leaves a resource of the kind that is asked for unnamed."""

    record: str
    name: str | None
    serial: str | None
    file: str


@dataclass(frozen=True)
class Caveats:
    """What a list of recalled parts does not show."""

    #: Set where nothing in the store has the name, so that an empty list is no good news.
    warning: str | None
    #: What the name stands for: `device`, `sensor`, `lot` and so on.
    kinds: tuple[str, ...]
    not_ruled_out: tuple[UnnamedPart, ...]

    @property
    def closing(self) -> str:
        """The sentence that ends every recall."""
        kinds = " or ".join(("an " if kind[0] in "aeio" else "a ") + kind for kind in self.kinds)
        count = len(self.not_ruled_out)
        named = f"{plural(count, 'part leaves', 'parts leave')} {kinds} unnamed"
        return f"{named}, and so cannot be ruled out" if count else named


@dataclass(frozen=True)
class Recall:
    question: Question
    parts: tuple[RecalledPart, ...]
    caveats: Caveats

    @property
    def headline(self) -> str:
        """How many parts are listed, and how surely."""
        possible = sum(bool(each.reasons) for each in self.parts)
        certain = len(self.parts) - possible
        return f"{plural(len(self.parts), 'part')}: {certain:,} certain, {possible:,} possible"


def recall(index: Index, question: Question, aliases: Aliases) -> Recall:
    """One line for each part, by product and serial number."""
    if question.subject in _SUPPLIES:
        records, caveats = _supplied(index, question)
    else:
        records = list(_rows(index, "recall/records", question))
        caveats = _caveats(index, question, records)
    whole = parts_of(index, (row["record"] for row in records))
    by_part = defaultdict(list)
    for row in records:
        if row["record"] not in whole:
            whole[row["record"]] = _absent_part(row)
        by_part[whole[row["record"]].iri].append(row)
    parts = list({part.iri: part for part in whole.values()}.values())
    assemblies = assemblies_of(index, parts)
    lines = (_line(part, by_part[part.iri], assemblies[part.iri], aliases) for part in parts)
    return Recall(question, tuple(lines), caveats)


def caveats_of(index: Index, query: Query, given: Mapping[str, str]) -> Caveats | None:
    """The caveats of a library query's answer, if the query is a recall."""
    for parameter in query.parameters:
        if parameter.recalls and given.get(parameter.name, "").strip():
            name = given[parameter.name]
            question = Question(parameter.recalls, name, given.get("from"), given.get("until"))
            return _caveats(index, question, _rows(index, "recall/records", question))
    return None


def _rows(index: Index, path: str, question: Question, **more: str) -> Iterator[Row]:
    terms = recall_terms(question.subject, question.name, question.start, question.until)
    terms |= {name: [ox.Literal(text)] for name, text in more.items()}
    return text_rows(index, bind(packaged_query(path).text, terms))


def _supplied(index: Index, question: Question) -> tuple[list[Row], Caveats]:
    """Like a lot, a supplier or an order holds for the part, whichever inspection names it."""
    field, wanted = _SUPPLIES[question.subject], folded(question.name)
    doubts, unnamed, known = {}, set(), set()
    for part in read_parts(index):
        now, before = (
            {name for each in visits if (name := getattr(each, field))}
            for visits in (part.inspections, part.replaced_inspections)
        )
        known |= now | before
        if wanted in map(folded, now):
            doubts[part.iri] = ""
        elif wanted in map(folded, before):
            doubts[part.iri] = "a later issue replaces the record that says so"
        elif not now:
            unnamed.add(part.iri)
    period = period_terms(question.start, question.until)
    text = bind(packaged_query("recall/of-parts").text, period)
    listed, others = [], []
    for row in bound_rows(index, text, "part", map(ox.NamedNode, sorted([*doubts, *unnamed]))):
        if row["part"] in unnamed:
            others.append(row)
        else:
            undated = "no time is on record" if period and "latest" not in row else ""
            listed.append(row | {"doubt": doubts[row["part"]] or undated})
    warning = None if doubts else _unknown(question, known)
    return listed, Caveats(warning, (question.subject,), _unnamed_parts(others, set()))


def _absent_part(row: Row) -> Part:
    """What stands for the parts that results name in a document which is not in the store."""
    return Part(row["record"], records=(row["record"],), files=(row["file"],))


def _line(
    part: Part, found: list[Row], assemblies: list[Relative], aliases: Aliases
) -> RecalledPart:
    certain = [row for row in found if not row["doubt"]]
    written = (row.get("inspectedAt") for row in certain or found)
    times = [(time, text) for text in written if (time := moment(text))]
    plants = [row["plant"] for row in found if "plant" in row] or filter(None, [part.plant])
    return RecalledPart(
        part,
        () if certain else tuple(sorted({row["doubt"] for row in found})),
        tuple(sorted(set(map(aliases.plant, plants)))),
        min(times)[1] if times else None,
        tuple(sorted({row["file"] for row in found})),
        tuple(each for each in assemblies if each.state != REMOVED),
    )


def _caveats(index: Index, question: Question, listed: Iterable[Row]) -> Caveats:
    found = {row["kind"] for row in _rows(index, "recall/kinds", question)}
    kinds = tuple(sorted(found - {""})) or (question.subject,)
    unnamed = (row for kind in kinds for row in _unnamed(index, question, f"[{kind}]"))
    warning = None if found else _unknown(question, _names(index, question))
    return Caveats(warning, kinds, _unnamed_parts(unnamed, {row["part"] for row in listed}))


def _unnamed_parts(unnamed: Iterable[Row], listed: set[str]) -> tuple[UnnamedPart, ...]:
    parts, seen = [], set(listed)
    for row in sorted(unnamed, key=_order):
        if row["part"] not in seen:
            seen.add(row["part"])
            parts.append(
                UnnamedPart(row["record"], row.get("name"), row.get("serial"), row["file"])
            )
    return tuple(parts)


def _order(row: Row) -> tuple[str, ...]:
    return row.get("name", ""), numbers_padded(row.get("serial", "")), row["file"], row["record"]


def _unnamed(index: Index, question: Question, kind: str) -> Iterator[Row]:
    """The records that name no such resource, unless another record of their part makes up."""
    found = list(_rows(index, "recall/unnamed", question, kind=kind))
    per_inspection = not {question.subject, kind.strip("[]")}.isdisjoint(_OF_AN_INSPECTION)
    final: list[Row] = []
    others: list[Row] = []
    for row in found:
        is_final = kind in row.get("gaps", "") or (per_inspection and "results" in row)
        (final if is_final else others).append(row)
    # Any one record leads to all the others of its part.
    records = map(ox.NamedNode, sorted({row["part"]: row["record"] for row in others}.values()))
    answered = {
        row["part"]
        for row in rows_about(index, "recall/named-elsewhere", "given", records)
        if kind in row["named"] or (per_inspection and row["inspected"] == "true")
    }
    yield from final
    yield from (row for row in others if row["part"] not in answered)


def _names(index: Index, question: Question) -> Iterator[str]:
    return (r["name"] for r in _rows(index, "recall/names", question, subject=question.subject))


def _unknown(question: Question, known: Iterable[str]) -> str:
    subject = question.subject
    written = sorted(name for name in known if not is_placeholder(name))
    names = {_bare_key(subject, name): name for name in written}
    near = difflib.get_close_matches(_bare_key(subject, question.name)[:200], names)
    hint = name_hint([names[key] for key in near], names.values())
    return f"nothing in the store has the {subject} {question.name!r}{hint}"


def _bare_key(subject: str, name: str) -> str:
    return recall_key(subject, name).partition(":")[2]
