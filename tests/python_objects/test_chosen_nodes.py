"""Which objects a key gives."""

import pytest

from qifkg import Store, UnknownKeyError
from tests.documents import (
    MM,
    characteristics,
    document,
    measurement,
    plan_file,
    results,
    results_file,
    units,
    write,
)


def measured(objects):
    found = objects.kg.CharacteristicMeasurement.instances()
    return sorted((m.actualComponent.serial, m.item.name, m.valueSI) for m in found)


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    folder = tmp_path_factory.mktemp("objects")
    taken = (
        measurement(21 + n, value, more=f"<ActualComponentId>{id_}</ActualComponentId>")
        for n, (value, id_) in enumerate([("10.01", 31), ("10.02", 32)])
    )
    files = write(
        folder,
        plan=plan_file(),
        one=results_file(2),
        other=results_file(3, serial="SN-2"),
        alone=results_file(4, plan=9, serial="SN-3"),
        two=document(units(MM) + characteristics() + results(*taken, serials=("A", "B")), 5),
    )
    store = Store(folder / "store")
    assert store.ingest(files, validate=False).ok
    return store


@pytest.mark.slow
@pytest.mark.parametrize("key", ["one.qif", "SN-1", "serial:sn-1"])
def test_references_into_a_cited_document_are_followed(store, key):
    objects = store.objects(key)
    assert measured(objects) == [("SN-1", "Bore", 0.01005)]
    (item,) = objects.kg.CharacteristicItem.instances()
    assert item.document.fileName == "plan.qif"
    assert item.nominal.definition.Tolerance.MaxValue.value == "0.1"


def test_a_document_that_is_not_at_hand(store):
    (m,) = store.objects("alone.qif").kg.CharacteristicMeasurement.instances()
    assert (m.item.designator, m.conformance) == (None, "undecided")
    assert repr(m.item).startswith("<Missing urn:uuid:")


def test_a_thread_leaves_out_the_other_parts_of_its_file(store):
    assert len(measured(store.objects("two.qif"))) == 2
    objects = store.objects("B")
    assert measured(objects) == [("B", "Bore", 0.01002)]
    assert objects.kg.ActualComponent.instances() == objects.starts
    assert [each.verdictOn for each in objects.kg.PartVerdict.instances()] == objects.starts
    other, own = objects.kg.Results.instances()[0].actualComponent
    assert own.serial == "B"
    with pytest.raises(AttributeError, match="outside these objects") as raised:
        _ = other.serial
    assert store.objects(str(raised.value).split("'")[1])[other.iri].serial == "A"


def test_the_thread_of_a_plan_has_its_measurements(store):
    assert measured(store.objects("plan.qif")) == []
    assert [row[0] for row in measured(store.objects("file:plan.qif"))] == ["SN-1", "SN-2"]


def test_an_unknown_key(store):
    with pytest.raises(UnknownKeyError):
        store.objects("SN-99")


@pytest.mark.slow
def test_a_part_of_the_demo(demo_store, demo_archive):
    serial = demo_archive.trace_serial
    objects = Store(demo_store).objects(serial)
    rows = Store(demo_store).query("part-record", {"serial": serial})
    found = objects.kg.CharacteristicMeasurement.instances()
    assert rows
    assert sorted((m.item.designator, m.value, m.status) for m in found) == sorted(
        (row["designator"], row["value"], row["status"]) for row in rows
    )
    assert {m.time.tzinfo is not None for m in found} == {True}
    assert len(repr(objects)) < 150
