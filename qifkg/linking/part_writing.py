"""Write a linked part into its group: each fact once as a row, and once as triples."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from qifkg.linking.conflicts import Conflict
from qifkg.linking.dispositions import dispositions, first_plant, in_turn
from qifkg.linking.failures import Failure
from qifkg.linking.genealogy import CERTAIN, POSSIBLE, REMOVED, Placement
from qifkg.linking.identity import Identity
from qifkg.linking.linked_group import LinkedGroup
from qifkg.linking.reissues import Reissue
from qifkg.linking.standing import Standing
from qifkg.linking.statements import Record, Results
from qifkg.name_keys import folded
from qifkg.rdf.terms import TYPE, XSD, kg, kgi, typed

_PLACED = {CERTAIN: kg("builtInto"), POSSIBLE: kg("possiblyBuiltInto"), REMOVED: kg("removedFrom")}


@dataclass(frozen=True)
class LinkedPart:
    identity: Identity
    failures: Sequence[Failure]
    placements: Sequence[Placement]
    conflicts: Sequence[Conflict]
    reissues: Sequence[Reissue]


def write_part(out: LinkedGroup, linked: LinkedPart, standing: Standing) -> None:
    part = linked.identity
    _write_summary(out, linked, standing)
    _write_records(out, part, standing)
    _write_verdicts(out, linked, standing)
    _write_failures(out, linked)
    _write_supplies(out, linked)
    for each in linked.placements:
        out.links(part.iri, _PLACED[each.state], [each.assembly.iri])
        out.links(part.iri, kgi("removedIn"), [each.removed_in.iri] if each.removed_in else [])
        where = {"record": each.record.iri, "source": each.record.file.iri}
        out.row("placements", part=part.iri, assembly=each.assembly.iri, state=each.state, **where)
    for one in (each for each in linked.conflicts if not each.is_echo):
        said = {"serial": one.record.serial, "gist": one.gist, "message": one.message}
        places = {"record": one.record.iri, "results": _results_of(one.record, standing)}
        out.row("conflicts", part=part.iri, related=one.other.iri, **places, **said)
    for issue in linked.reissues:
        results = issue.results.iri if issue.results else None
        said = {"serial": issue.record.serial, "gist": issue.gist, "message": issue.message}
        places = {"subject": results or issue.record.iri, "results": results}
        out.row("corrections", part=part.iri, related=issue.earlier, **places, **said)


def _results_of(record: Record, standing: Standing) -> str | None:
    """The inspection that a record belongs to: its own, else that of its assembly."""
    verdicts = (v for each in (record, *record.outwards()) for v in in_turn(each.verdicts))
    return next((v.results.iri for v in verdicts if not standing.is_replaced(v)), None)


def _distinct(texts: Iterable[str | None]) -> list[str]:
    return sorted(set(filter(None, texts)))


def _write_summary(out: LinkedGroup, linked: LinkedPart, standing: Standing) -> None:
    part, failures = linked.identity, linked.failures
    records, verdicts = part.records, part.verdicts
    first, latest = dispositions(failures, verdicts, records)
    files = [*(each.file for each in records), *(each.results.file for each in verdicts)]
    own = (each.measurement for each in failures if each.measurement)
    # By column: the property, and the value or values.
    one = {
        "serial": (kg("serialNumber"), part.serial),
        "product_key": (kgi("partProductKey"), part.fullest[0].product_key),
        "name": (kg("partName"), max(_distinct(r.name for r in part.fullest), default=None)),
        "model": (kg("partNumber"), max(_distinct(r.model for r in part.fullest), default=None)),
        "first_disposition": (kg("firstDisposition"), first),
        "latest_disposition": (kg("disposition"), latest),
        "plant": (kg("firstPlant"), first_plant(verdicts)),
    }
    many = {
        "lots": (kg("lotNumber"), _distinct(each.lot for each in records)),
        "suppliers": (kg("supplierCode"), _distinct(each.supplier for each in verdicts)),
        "orders": (kg("purchaseOrder"), _distinct(each.order for each in verdicts)),
        "nonconformances": (kg("nonconformanceNumber"), _distinct(m.nonconformance for m in own)),
        "conflicts": (kg("conflict"), _distinct(each.message for each in linked.conflicts)),
    }
    # With no serial number, a copy that does not count may be of the part of the one that does.
    counted = (v for v in verdicts if part.serial or standing.counting(v.results) is v.results)
    counts = any(each.is_decided or each.failed for each in counted)
    out.term(part.iri, TYPE, kg("PhysicalPart"))
    out.term(part.iri, kg("countsInYield"), typed(str(counts).lower(), XSD + "boolean"))
    for predicate, text in one.values():
        out.texts(part.iri, predicate, [text])
    for predicate, texts in many.values():
        out.texts(part.iri, predicate, texts)
    around = (each.assembly for each in linked.placements if each.state == CERTAIN)
    # SPARQL joins texts in no fixed order, so the library's queries find them joined.
    lists = {
        "lotList": ", ".join(many["lots"][1]),
        "supplierList": ", ".join(many["suppliers"][1]),
        "orderList": ", ".join(many["orders"][1]),
        "assemblyList": ", ".join(_distinct(each.serial or each.called for each in around)),
        "conflictList": "; ".join(many["conflicts"][1]),
    }
    for name, joined in lists.items():
        out.texts(part.iri, kgi(name), [joined])
    out.row(
        "parts",
        part=part.iri,
        revisions=_distinct(each.revision for each in records),
        product_names=_distinct(name for r in records for name in (r.name, r.model, r.uuid)),
        records=sorted(each.iri for each in records),
        replaced_records=sorted(each.iri for each in part.replaced_records),
        files=_distinct(file.name for file in files),
        counts_in_yield=counts,
        **{column: text for column, (_, text) in one.items()},
        **{column: texts for column, (_, texts) in many.items()},
    )


def _write_records(out: LinkedGroup, part: Identity, standing: Standing) -> None:
    for record in (*part.records, *part.replaced_records):
        later = standing.corrections.records.get(record)
        out.links(record.iri, kg("physicalPart"), [part.iri])
        out.links(record.iri, kg("replacedBy"), [later.iri] if later else [])
        out.row("record_parts", record=record.iri, part=part.iri, replaced_by=later and later.iri)


def _write_verdicts(out: LinkedGroup, linked: LinkedPart, standing: Standing) -> None:
    part = linked.identity
    at_first = {each.verdict for each in linked.failures if each.at_first}
    still_open = {each.verdict for each in linked.failures if not each.cleared_by}
    for turn, each in enumerate(in_turn([*part.verdicts, *part.replaced_verdicts]), 1):
        results, later = each.results, standing.corrections.verdicts.get(each)
        out.links(each.iri, kg("replacedBy"), [later.iri] if later else [])
        out.links(results.iri, kgi("replacedFor"), [each.record.iri] if later else [])
        out.links(part.iri, kg("inspectedIn"), [] if later else [results.iri])
        out.row(
            "part_verdicts",
            node=each.iri,
            part=part.iri,
            turn=turn,
            results=results.iri,
            inspection=results.inspection,
            counts=not later and standing.counting(results) is results,
            digest=results.digest,
            record=each.record.iri,
            file=results.file.name,
            plant=results.plant,
            time=each.time and each.time[0],
            verdict=each.verdict,
            failed_first=each in at_first,
            failure_stands=each in still_open,
            supplier=each.supplier,
            purchase_order=each.order,
            replaced_by=later and later.results.iri,
        )
        # Results may cover the parts of several groups, and only one of those speaks for them.
        if each is results.verdicts[0]:
            _write_copy(out, results, standing)


def _write_copy(out: LinkedGroup, results: Results, standing: Standing) -> None:
    counting = standing.counting(results)
    if counting is None:
        later = standing.corrections.verdicts[results.verdicts[0]].results
        is_record = results.verdicts[0].record.iri == results.iri
        out.links(results.iri, kg("replacedBy"), [] if is_record else [later.iri])
        out.row("copy_links", results=results.iri, replaced_by=later.iri)
    elif counting is not results:
        out.links(results.iri, kg("copyOf"), [counting.iri])
        out.row("copy_links", results=results.iri, counting=counting.iri)
        best = next(each for each in standing.copies[counting] if each.digest == results.digest)
        out.links(results.iri, kgi("repeats"), [] if best is results else [best.iri])
    elif len(copies := standing.copies[results]) > 1:
        plant = next(filter(None, (each.plant for each in copies)), None)
        start = next(filter(None, (each.start for each in copies)), (None, None))
        end = next(filter(None, (each.end for each in copies)), (None, None))
        times = dict(
            zip(("time", "time_utc", "end_time", "end_time_utc"), (*start, *end), strict=True)
        )
        out.texts(results.iri, kgi("plantOfCopies"), [plant])
        own = {"results": results.iri, "counting": results.iri, "copies": len(copies)}
        out.row("copy_links", **own, plant=plant, **times)


def _write_failures(out: LinkedGroup, linked: LinkedPart) -> None:
    part = linked.identity
    for each in linked.failures:
        if each.cleared_by:
            out.links(part.iri, kg("clearedFailure"), [each.iri])
            out.links(each.iri, kg("clearedBy"), [each.cleared_by])
        else:
            out.links(part.iri, kg("openFailure" if each.kind else "possibleFailure"), [each.iri])
            # One that may be several parts' would be said in several graphs.
            out.texts(each.iri, kg("notClearedBy"), [each.not_cleared] if each.kind else [])
        out.row(
            "part_failures",
            part=part.iri,
            failure=each.iri,
            node=each.verdict and each.verdict.iri,
            results=each.verdict and each.verdict.results.iri,
            record=each.record.iri,
            source=each.iri.partition("#")[0],
            nonconformance=each.measurement and each.measurement.nonconformance,
            is_certain=each.kind is not None,
            at_first=each.at_first,
            cleared_by=each.cleared_by,
            not_cleared=each.not_cleared,
        )


def _write_supplies(out: LinkedGroup, linked: LinkedPart) -> None:
    part = linked.identity
    codes = {folded(code): code for code in reversed(_distinct(v.supplier for v in part.verdicts))}
    for place, (key, code) in enumerate(sorted(codes.items()), 1):
        verdicts = [each for each in part.verdicts if folded(each.supplier or key) == key]
        others = set(part.verdicts).difference(verdicts)
        failures = [each for each in linked.failures if each.verdict not in others]
        first, latest = dispositions(failures, verdicts, part.records)
        node = f"{part.iri}#supply.{place}"
        out.links(part.iri, kg("supply"), [node])
        out.term(node, TYPE, kg("Supply"))
        for name, text in (("supplier", code), ("firstOutcome", first), ("outcome", latest)):
            out.texts(node, kg(name), [text])
        said = {"first_disposition": first, "latest_disposition": latest}
        out.row("part_suppliers", part=part.iri, supplier=code, **said)
