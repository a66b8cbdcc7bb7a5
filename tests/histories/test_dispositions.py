"""Every command and page gives a part the same disposition, and it is the true one."""

import csv
import json
import re
from collections import defaultdict

import pytest

from tests.histories.answers import assert_same, joined
from tests.histories.qif_text import OPERATOR
from tests.histories.seeds import every_seed, one_fast_seed
from tests.server.pages.visits import text_of, visit
from tests.server.servers import serving

PART = "?p a kg:PhysicalPart ; kg:partNumber ?number . OPTIONAL { ?p kg:serialNumber ?serial }"


def select(store, variables, pattern):
    """The part number and serial number of each part, and more."""
    rows = store.query(f"SELECT ?number ?serial {variables} {{ {PART} {pattern} }}")
    return [tuple(row.values()) for row in rows]


@one_fast_seed
def test_sparql_gives_the_dispositions(store, history):
    found = select(store, "?first ?last", "?p kg:firstDisposition ?first ; kg:disposition ?last")
    assert_same(found, [(*p.label, p.first_disposition, p.disposition) for p in history.parts])
    found = select(store, "", "FILTER EXISTS { ?p kg:openFailure [] }")
    assert_same(found, [part.label for part in history.parts if part.has_failed])


@one_fast_seed
def test_sparql_gives_lots_suppliers_and_assemblies(store, history):
    found = select(store, "?lot", "?p kg:lotNumber ?lot")
    assert_same(found, [(*p.label, lot) for p in history.parts for lot in p.lots])
    found = select(store, "?code", "?p kg:supplierCode ?code")
    assert_same(found, [(*p.label, code) for p in history.parts for code in p.suppliers])
    found = select(store, "?n ?s", "?p kg:builtInto [ kg:partNumber ?n ; kg:serialNumber ?s ]")
    true = [(*p.label, *parent.label) for p in history.parts for parent in history.parents(p)]
    assert_same(found, true)


@one_fast_seed
def test_the_query_of_parts(store, history):
    columns = "model", "serial", "disposition", "lot", "supplier", "order", "built_into"
    found = [tuple(row[column] for column in columns) for row in store.query("parts")]
    true = [
        (
            *part.label,
            part.disposition,
            *map(joined, (part.lots, part.suppliers, part.orders)),
            joined(parent.serial for parent in history.parents(part)),
        )
        for part in history.parts
    ]
    assert_same(found, true)


@one_fast_seed
def test_the_export_of_parts(folder, history, run, tmp_path):
    assert run("export", "parts", "-o", "parts.csv", "--store", folder / "store").code == 0
    columns = "model", "serial", "first_disposition", "latest_disposition", "plant", "lot"
    with (tmp_path / "parts.csv").open(encoding="utf-8-sig", newline="") as file:
        found = [tuple(row[column] or None for column in columns) for row in csv.DictReader(file)]
    true = [
        (*p.label, p.first_disposition, p.disposition, p.plant, joined(p.lots))
        for p in history.parts
    ]
    assert_same(found, true)


def recalled(report, certainty):
    rows = [row for row in report.parts if row["certainty"] == certainty]
    return [(row["part"], row["serial"], row["disposition"]) for row in rows]


@one_fast_seed
def test_a_recall_of_every_part(store, history):
    found = recalled(store.recall(operator=OPERATOR), "certain")
    assert_same(found, [(part.name, part.serial, part.disposition) for part in history.parts])


@one_fast_seed
def test_a_recall_of_each_lot(store, history):
    """A part is possibly of a lot if a mistaken issue said so."""
    for lot in history.lots:
        report = store.recall(lot=lot)
        true = [(part.name, part.serial, part.disposition) for part in history.of_lot(lot)]
        assert_same(recalled(report, "certain"), true)
        once = {
            (entry.part.product.name, serial)
            for issue in history.issues
            for entry in issue.entries
            if entry.lot == lot
            for serial in (entry.label[1], entry.part.serial)
        }
        listed = {(row["part"], row["serial"]) for row in report.parts}
        assert listed <= once, lot
        meant = [e.part for issue in history.issues for e in issue.entries if e.lot == lot]
        assert {(part.product.name, part.serial) for part in meant} <= listed, lot


def yields(rows):
    shares = "first_pass_yield", "final_yield"
    return [
        (row["plant"], row["model"], row["parts"], *(round(row[s] * row["parts"]) for s in shares))
        for row in rows
    ]


def true_yields(history):
    groups = defaultdict(list)
    for part in history.parts:
        groups[part.plant, part.number].append(part)
    return [
        (
            *group,
            len(parts),
            sum(part.first_disposition == "PASS" for part in parts),
            sum(part.disposition == "PASS" for part in parts),
        )
        for group, parts in groups.items()
    ]


@one_fast_seed
def test_the_query_of_yields(store, history):
    assert_same(yields(store.query("part-yield")), true_yields(history))


@one_fast_seed
def test_as_built(store, history):
    for assembly in history.parts:
        if inside := history.contents(assembly):
            rows = store.query("as-built", {"serial": assembly.serial, "product": assembly.number})
            columns = "member_part", "member_serial", "disposition"
            found = {(*map(row.get, columns), row["placement"] == "removed") for row in rows}
            true = {(p.name, p.serial, p.disposition, False) for p in [assembly, *inside]}
            removed = history.removed([assembly, *inside])
            assert_same(found, true | {(p.name, p.serial, p.disposition, True) for p in removed})


@pytest.fixture
def audit(folder, run):
    """The audit's JSON, made once for a store."""
    path = folder / "audit.json"
    if not path.exists():
        assert run("audit", "-o", path, "--store", folder / "store").code in (0, 1)
    return json.loads(path.read_text(encoding="utf-8"))


def findings(audit, rule):
    return [finding for finding in audit["findings"] if finding["rule"] == rule]


@one_fast_seed
def test_the_yields_of_the_audit(audit, history):
    assert_same(yields(audit["part_yields"]), true_yields(history))


@one_fast_seed
def test_failed_components_are_reported(audit, history):
    found = {finding["serial"] for finding in findings(audit, "failed-component")}
    holders = [p for p in history.parts if any(part.has_failed for part in history.contents(p))]
    assert_same(found, {part.serial for part in holders})


@one_fast_seed
def test_conflicts_are_reported(audit, history):
    """One finding may do for two spellings."""
    found = {
        word
        for finding in findings(audit, "identity-conflict")
        for word in [finding["serial"], *re.findall(r"\b[Tt]-\d+", finding["message"])]
    }
    assert_same(found, {part.serial for part in history.conflicts})


@one_fast_seed
def test_corrections_are_reported(audit, history):
    found = {finding["file"] for finding in findings(audit, "reissued")}
    assert_same(found, [issue.name for issue in history.issues if issue.corrects])


@pytest.mark.slow
@every_seed
def test_the_list_of_parts_and_each_page(folder, history, tmp_path):
    def statuses(element):
        return re.findall(r"PASS|FAIL|REWORK|UNKNOWN", text_of(element))

    listed, shown = [], []
    with serving(folder / "store", tmp_path, "--workers", 1) as server:
        (table,) = visit(server, "/parts").root.xpath("//main//table")
        headings = [text_of(heading) for heading in table.xpath("thead//th")]
        for row in table.xpath("tbody/tr"):
            cells = dict(zip(headings, row, strict=True))
            serial = re.fullmatch(r"[A-Za-z]+-\d+", text_of(cells["Serial number"]))
            label = text_of(cells["Product"]).split(", ")[-1], serial and serial[0]
            listed.append((*label, *statuses(cells["At first"]), *statuses(cells["Disposition"])))
            page = visit(server, cells["Serial number"].find("a").get("href"))
            (card,) = page.root.xpath("//dt[.='Disposition']/following-sibling::dd[1]")
            latest, *first = statuses(card)
            shown.append((*label, *(first or [latest]), latest))
    true = [(*part.label, part.first_disposition, part.disposition) for part in history.parts]
    assert_same(listed, true)
    assert_same(shown, true)
