import pytest

import qifkg
from tests.documents import MM, characteristics, document, measurement, results, units, write

#: Markup, a formula and TeX, as the name of a characteristic.
NASTY = "<script>x</script> & $a$"


@pytest.fixture
def demo(demo_store):
    return qifkg.Store(demo_store)


@pytest.fixture(scope="package")
def pandas(require):
    try:
        import pandas
    except ImportError:
        require(False, "pandas is not installed")
    return pandas


def _file(number, serial, value, time):
    name = NASTY.replace("&", "&amp;").replace("<", "&lt;")
    planned = characteristics(name=name).replace(
        "</Name>",
        "</Name><CharacteristicDesignator><Designator>1.10</Designator></CharacteristicDesignator>",
    )
    when = f"<InspectionTraceability><InspectionStart>{time}</InspectionStart>"
    when += "</InspectionTraceability>"
    taken = results(measurement(value=value), serials=[serial], before=when)
    return document(units(MM) + planned + taken, number)


@pytest.fixture(scope="package")
def odd(tmp_path_factory):
    """A store whose text looks like numbers, and whose numbers and times are out of the way."""
    folder = tmp_path_factory.mktemp("odd")
    files = write(
        folder,
        a=_file(1, "007", "10.050", "2026-03-01T23:30:00Z"),
        b=_file(2, "42", "10.2", "1601-01-01T00:00:00+02:00"),
        c=_file(3, "1e3", "PASS", "2400-01-01T00:00:00Z"),
        d=_file(4, "D", "10.01", "9999-12-31T23:59:59"),
    )
    store = qifkg.Store(folder / "store")
    assert store.ingest(files, validate=False).ok
    return store


@pytest.fixture(scope="package")
def zoned(tmp_path_factory):
    """One moment written in two zones and in none, and the last instant of its day."""
    folder = tmp_path_factory.mktemp("zoned")
    files = write(
        folder,
        a=_file(1, "A", "10", "2026-03-01T01:00:00Z"),
        b=_file(2, "B", "10.0", "2026-03-01T10:00:00+09:00"),
        c=_file(3, "C", "10.1", "2026-03-01T02:00:00"),
        d=_file(4, "D", "10.2", "2026-03-01T23:59:59.9999999Z"),
    )
    store = qifkg.Store(folder / "store")
    assert store.ingest(files, validate=False, timezone="Europe/Berlin").ok
    return store
