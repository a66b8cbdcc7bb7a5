"""A failure is in the trace and bag of its part, of its lot and of every assembly above it."""

import random

import pytest

from qifkg import Store
from tests.histories.answers import assert_same, dispositions
from tests.histories.seeds import every_seed, one_fast_seed


def threads(history):
    """The parts that each key names."""
    serials = sorted({part.serial for part in history.parts} - {None})
    keys = {f"serial:{serial}": history.with_serial(serial) for serial in serials}
    return keys | {f"lot:{lot}": history.of_lot(lot) for lot in history.lots}


def assert_is_thread(files, history, key, also=()):
    parts = threads(history)[key]
    for part in history.thread(parts):
        assert not part.failure_files - files, f"{key} lacks an open failure of {part}"
        assert not part.files - files, f"{key} lacks an inspection of {part}"
    related = history.related_files([*parts, *also], key.partition(":")[2])
    assert not files - related, f"{key} tells of unrelated parts"


@one_fast_seed
def test_every_trace(store, history):
    """A key that was once written by mistake also leads to the part that was meant."""
    for key in threads(history):
        meant = history.mistaken_for(key.partition(":")[2])
        assert_is_thread(set(store.trace(key).files), history, key, also=meant)


def keys_for_bags(history):
    """Bags are dear, so one of each: a failed part, its lot, the pump, and a corrected part."""
    chance = random.Random(history.seed)
    marked = [part for part in history.parts if part.serial]
    failed = [part for part in marked if part.has_failed and part.lots]
    part = chance.choice([part for part in failed if history.parents(part)] or failed or marked)
    pump = next(part for part in marked if part.name == "Pump")
    mistaken = [
        entry.part.serial
        for issue in history.issues
        for entry in issue.entries
        if entry.part.serial not in (None, entry.serial)
    ]
    serials = dict.fromkeys([part.serial, pump.serial, chance.choice(mistaken)])
    return [f"serial:{serial}" for serial in serials] + [f"lot:{lot}" for lot in part.lots]


@pytest.mark.slow
@every_seed
def test_a_bag_holds_its_thread_and_gives_it_the_same_dispositions(store, history, tmp_path):
    for n, key in enumerate(keys_for_bags(history)):
        bag, customer = tmp_path / f"bag-{n}", Store(tmp_path / f"customer-{n}")
        assert store.export_bag(bag, key, strict=True).written
        assert_is_thread({path.name for path in (bag / "data/originals").iterdir()}, history, key)
        assert customer.import_bag(bag, validate=False).ok
        parts = history.thread(threads(history)[key])
        true = {part.label: part.disposition for part in parts if part.serial}
        found = [pair for pair in dispositions(customer).items() if pair[0] in true]
        assert_same(found, true.items())
