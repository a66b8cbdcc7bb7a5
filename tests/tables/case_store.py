from pathlib import Path

from qifkg import Store
from tests.documents import MM, characteristics, document, measurement, results, units, write

CASES = Path(__file__).parents[1] / "cases"


def make_cases_store(folder):
    """A store of the cases, and of a file with faults that trip a join."""
    odd = [
        measurement("007", "1e-7"),
        measurement("x", "=1+1"),
        measurement(3, "123456789012345678901234567890"),
        measurement(3, "-0.0"),
        measurement(-4, "9" * 100_001),
        measurement(5, item="12"),
        measurement(6, item="404"),
        measurement(7, more="<ActualComponentId>13</ActualComponentId>"),
        measurement(8).replace(' id="8"', ""),
    ]
    nominal = "<Name>Not an item</Name><TargetValue>10</TargetValue>"
    plan = units(MM) + characteristics(name='-a "b"\t\\ö', nominal=nominal)
    files = write(folder / "odd", odd=document(plan + results(*odd, serials=["007"]), 77))
    # Every fifth case keeps this quick, and still has files of each folder.
    Store(folder / "store").ingest([*files, *sorted(CASES.rglob("*.qif"))[::5]], validate=False)
