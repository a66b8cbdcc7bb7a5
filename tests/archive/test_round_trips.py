import hashlib
import shutil

import bagit
import pytest

from qifkg import Store
from qifkg.demo import write_archive
from tests.archive_scenes import tree
from tests.documents import stored_quads

pytestmark = pytest.mark.usefixtures("core_ontology_only")


@pytest.mark.slow
def test_every_sample_comes_back_byte_for_byte(reference, tmp_path):
    samples = [p for p in (reference / "samples").rglob("*") if p.suffix.lower() == ".qif"]
    assert len(samples) > 150
    first, second = Store(tmp_path / "first"), Store(tmp_path / "second")
    assert first.ingest(reference / "samples", validate=False, geometry=False).ok
    first.export_bag(tmp_path / "bag")
    assert bagit.Bag(str(tmp_path / "bag")).validate()
    report = second.import_bag(tmp_path / "bag", validate=False, geometry=False)
    assert (report.faults, report.ok) == ((), True)
    for sample in samples:
        data = sample.read_bytes()
        assert second.retrieve(hashlib.sha512(data).hexdigest()) == data, sample


@pytest.mark.slow
def test_bags_of_three_plants_merge_to_the_graphs_of_one_ingest(tmp_path):
    folder = write_archive(tmp_path / "files", results=3).folder
    assert Store(tmp_path / "whole").ingest(folder).ok
    shared = shutil.copytree(folder, tmp_path / "shared", ignore=shutil.ignore_patterns("results"))
    merged = Store(tmp_path / "merged")
    plants = sorted(folder.glob("results/*"))
    assert len(plants) == 3
    for plant in plants:
        # Only the last plant has the plans, so the links of the others resolve as the bags meet.
        store = Store(tmp_path / plant.name)
        store.ingest([plant, *[shared] * (plant is plants[-1])], validate=False)
        store.export_bag(tmp_path / f"{plant.name}.bag")
        assert merged.import_bag(tmp_path / f"{plant.name}.bag").ok
    assert stored_quads(tmp_path / "merged") == stored_quads(tmp_path / "whole")


@pytest.fixture(scope="module")
def packed(demo_store, tmp_path_factory):
    store = Store(shutil.copytree(demo_store, tmp_path_factory.mktemp("packed") / "store"))

    def names(*keys):
        bag = tmp_path_factory.mktemp("bag")
        store.export_bag(bag, *keys)
        return set(tree(bag / "data/originals"))

    return names


def test_a_serial_number_brings_what_it_depends_on_and_no_other_piece(packed):
    needed = {"plan-A.qif", "design.qif", "BH-200.stp", "resources.qif", "rules.qif"}
    assert packed("SN-00004") == {"SN-00004.qif", *needed}


@pytest.mark.slow
def test_a_lot_brings_its_parts(packed, demo_store):
    lot = '?piece kg:lot/kg:name "LOT-N-0001" ; kg:document/kg:fileName ?file'
    pieces = {row["file"] for row in Store(demo_store).query(f"SELECT ?file {{ {lot} }}")}
    assert len(pieces) > 1
    assert {name for name in packed("LOT-N-0001") if "SN-" in name} == pieces - {"as-built.qif"}


@pytest.mark.slow
def test_a_part_brings_all_its_pieces_and_their_study(packed, demo_archive):
    results = {path.name for path in demo_archive.folder.glob("results/*/*")}
    assert packed("BH-200") >= {*results, "study.qif", "design.qif"}
