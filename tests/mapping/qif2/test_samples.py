"""The official and field samples of QIF 2."""

import csv
import io
import math

import pyoxigraph as ox
import pytest

from qifkg.conversion import map_all, open_files
from qifkg.data_folders import MAPPINGS, QUERIES
from qifkg.rdf.terms import TYPE, kg
from qifkg.schema.build import generate
from qifkg.vocabulary.schema_types import qif2
from tests.mapping.qif2.documents import source_of, walked

pytestmark = pytest.mark.slow

FOLDERS = ("2.0", "2.1", "field")
COLUMNS = ("file", "id", "serial", "item", "status", "value")


def measurements(documents):
    store = ox.Store()
    store.load("".join(document.nquads() for document in documents), ox.RdfFormat.N_QUADS)
    query = (QUERIES / "measurements.rq").read_text(encoding="utf-8")
    answer = store.query(query, use_default_graph_as_union=True)
    return list(
        csv.DictReader(io.StringIO(answer.serialize(format=ox.QueryResultsFormat.CSV).decode()))
    )


@pytest.fixture(scope="module", params=FOLDERS)
def folder(request, reference):
    library = open_files([reference / "samples" / request.param])
    assert not library.errors
    return request.param, list(map_all(library))


def test_nothing_is_unknown_or_out_of_place(folder):
    nodes = [node for document in folder[1] for node in document.nodes.values()]
    assert [node.term for node in nodes if kg("irregularity") in node.properties] == []


def test_measurements_are_the_expected_ones(folder, reference):
    name, documents = folder
    with (reference / "expected/measurements.tsv").open(encoding="utf-8", newline="") as file:
        expected = [row for row in csv.DictReader(file, delimiter="\t") if row["folder"] == name]
    found = {(row["file"], row["id"]): row for row in measurements(documents)}
    assert len(found) == len(expected) > 500
    # The table is blank where a reference leads to another file, or to an id that is shared.
    sharing = {
        d.root.text(kg("fileName")) for d in documents if max(d.source.ids.values(), default=0) > 1
    }
    citing = {d.root.text(kg("fileName")) for d in documents if d.source.citations}
    # It names no part where results list an empty component beside the one that was measured.
    unnamed = [row for row in expected if "Plate_Results" in row["file"] and not row["serial"]]
    assert len(unnamed) == (38 if name == "field" else 0)
    for row in unnamed:
        row["serial"] = "1"
    for row in expected:
        ours = found[row["file"], row["id"]]
        loose = (
            ("serial", "item") if row["file"] in sharing else ("item",) * (row["file"] in citing)
        )
        columns = [column for column in COLUMNS if row[column] or column not in loose]
        assert [ours[column] for column in columns] == [row[column] for column in columns]


def test_samples_that_share_ids_give_every_serial(reference):
    (path,) = (reference / "samples/2.0").rglob("*with_subgroups_sample.QIF")
    serials = {row["id"]: row["serial"] for row in measurements(map_all(open_files([path])))}
    assert serials == {f"300{n}": f"{n}ABC-DEFG" for n in range(1, 31)}


def test_valid_2_0_samples_walk_as_written(reference):
    paths = sorted((reference / "samples/2.0").rglob("*.QIF"))
    assert len(paths) > 40
    for path in paths:
        document = walked(source_of(path.read_bytes()).as_written())
        assert document.root.properties[TYPE] == [qif2().root.term]
        assert [n.term for n in document.nodes.values() if kg("irregularity") in n.properties] == []


@pytest.mark.parametrize("version", ["2.0", "2.1"])
def test_sheet_metal_results_agree_with_3_0(reference, version):
    def rows(folder):
        paths = (reference / "samples" / folder).rglob("SheetMetal_QIF_Results?6?samples.QIF")
        found = measurements(map_all(open_files(list(paths))))
        # The files of 2.0 differ from the later ones in the last digits.
        return {(r["serial"], r["item"], round(float(r["value"]), 9)): r for r in found}

    earlier, later = rows(version), rows("3.0")
    shared = earlier.keys() & later.keys()
    assert len(shared) > 100
    for key in shared:
        for column in ("value_si", "lower_si", "upper_si"):
            ours, theirs = earlier[key][column], later[key][column]
            assert ours == theirs or math.isclose(float(ours), float(theirs), abs_tol=1e-11), (
                key,
                column,
            )


def test_the_committed_2_0_files_are_what_the_compiler_writes(reference):
    for name, text in generate(reference / "schema/2.0").items():
        assert (MAPPINGS.parent / name).read_text(encoding="utf-8") == text, name
