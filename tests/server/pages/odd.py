"""Files that are hard on pages."""

import re
from xml.sax.saxutils import escape

from tests import documents as d

MARKUP = """<img src=x onerror="document.title='run'"></title></svg><b id='planted'>{{7*7}}&amp;"""
#: As odd as every system allows.
ODD_NAME = "Prüfung 100% #1; 測定&'x'"
MANY = 230
_AT_MMC = "<ToleranceValue>0.2</ToleranceValue><MaterialCondition>MAXIMUM</MaterialCondition>"
_CAP = "<MaximumToleranceValue>0.35</MaximumToleranceValue>"


def write_odd_files(folder):
    """Their paths, by name."""
    name = escape(MARKUP)
    part = d.listed("PartSet", f'<Part id="5"><Header><Name>{name}</Name></Header></Part>')
    plant = f"<PlantLocation><LocationDescription>{name}</LocationDescription></PlantLocation>"
    marked = d.results(
        serials=(name,), before=f"<InspectionTraceability>{plant}</InspectionTraceability>"
    )
    product = f"<Product>{part}</Product>"
    positions = [
        d.measurement(qif_id, f"<Value>{value}</Value><Bonus>{bonus}</Bonus>", kind="Position")
        for qif_id, value, bonus in ((21, 0.3, 0.1), (22, 0.31, 0.1), (23, 0.4, 0.5))
    ]
    at_mmc = d.characteristics("Position", _AT_MMC + _CAP, "", "Hole")
    many = [d.measurement(100 + n, f"10.{n:03}") for n in range(MANY)]
    instance = f"<ThisResultsInstanceQPId>{d.qpid(77)}</ThisResultsInstanceQPId>"
    copied = d.results(d.measurement(item="1", xid="13"), serials=("twice",), before=instance)
    cites = d.listed("ExternalQIFReferences", d.link(1, 5)) + d.units(d.MM)
    files = {
        "markup": d.document(d.units(d.MM) + product + d.characteristics(name=name) + marked, 1),
        "bonus": _results(2, d.results(*positions, serials=("at-mmc",)), at_mmc),
        "many": _results(3, d.results(*many, serials=("many",))),
        "two": _results(4, d.results(serials=("reused", "two.qif"))),
        "plan": d.plan_file(5, "Copied bore"),
        "copy-1": d.document(cites + copied, 6),
        "copy-2": d.document(cites + copied, 7),
        "orphan": d.results_file(8, plan=99, serial="reused"),
        ODD_NAME: d.document("\n" * 1200 + "<Größe/>", 9).replace("\n", "\r\n").encode("utf-16"),
        "one-line": re.sub("\n", "", d.document(f"<!--{'x' * 1_200_000}-->", 10)),
    }
    return dict(zip(files, d.write(folder, **files), strict=True))


def _results(number, results, characteristics=None):
    return d.document(d.units(d.MM) + (characteristics or d.characteristics()) + results, number)
