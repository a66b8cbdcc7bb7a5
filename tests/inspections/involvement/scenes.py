"""Small documents in which parts meet resources, and recalls of them."""

from qifkg.query.library import library_query
from qifkg.query.parameters import bound_text
from qifkg.query.plant_aliases import Aliases
from qifkg.query.recall import Question, recall
from qifkg.store.index.select_rows import text_rows
from tests.audit.cases import ids, leaf
from tests.documents import characteristics, document, listed, measurement, write
from tests.memory_index import indexed

PASSED = leaf("InspectionStatusEnum", "PASS")


def node(tag, qif_id, body=""):
    return f'<{tag} id="{qif_id}">{body}</{tag}>'


def named(tag, qif_id, name, more=""):
    return node(tag, qif_id, leaf("Name", name) + more)


def resources(*devices, sensors=(), tools=(), fixtures=()):
    lists = {"Fixtures": fixtures, "MeasurementDevices": devices}
    lists |= {"DetachableSensors": sensors, "Tools": tools}
    return leaf("MeasurementResources", "".join(listed(k, *v) for k, v in lists.items() if v))


def steps(*bodies):
    """Manufacturing steps 60, 61 and so on."""
    members = (node("ManufacturingProcessTraceability", n, b) for n, b in enumerate(bodies, 60))
    return listed("ManufacturingProcessTraceabilities", *members)


def plan_of(action):
    """A plan with one action."""
    step = leaf("MeasureEvaluateAll", action)
    return leaf("Plan", leaf("UnorderedPlanRoot", listed("Steps", step)))


def part(qif_id, serial, traceability="", more=""):
    body = leaf("SerialNumber", serial) if serial else ""
    body += leaf("Status", PASSED) + (leaf("Traceability", traceability) if traceability else "")
    return node("ActualComponent", qif_id, body + more)


def inspection(qif_id, parts, *measurements, traceability="", more=""):
    taken = listed("CharacteristicMeasurements", *(measurements or [measurement(qif_id + 100)]))
    body = leaf("InspectionTraceability", traceability) if traceability else ""
    body += more + leaf("MeasuredCharacteristics", taken) + leaf("InspectionStatus", PASSED)
    return node(
        "MeasurementResults", qif_id, body + ids("ActualComponentIds", *parts) * bool(parts)
    )


def results(inspections, parts, traceability=""):
    body = listed("MeasurementResultsSet", *inspections) if inspections else ""
    body += listed("ActualComponentSets", listed("ActualComponentSet", *parts)) if parts else ""
    return leaf("Results", body + leaf("InspectionTraceability", traceability) * bool(traceability))


def one_part(head="", *, measured="", on_part="", on_results="", inside="", number=1, serial="A"):
    """A document with one measurement of one part."""
    taken = measurement(more=measured)
    inspected = inspection(20, [31], taken, traceability=on_results, more=inside)
    items = "" if "<Characteristics>" in head else characteristics()
    return document(head + items + results([inspected], [part(31, serial, on_part)]), number)


def times(start=None, end=None):
    written = {"InspectionStart": start, "InspectionEnd": end}
    return "".join(leaf(k, v if "T" in v else v + "T10:00:00Z") for k, v in written.items() if v)


class Scene:
    def __init__(self, *paths):
        self.index = indexed(*paths)

    @classmethod
    def of(cls, folder, **files):
        return cls(*write(folder, **files))

    def recall(self, subject, name, start=None, until=None):
        """The recall, which must have the parts and certainties of the library's query."""
        found = recall(self.index, Question(subject, name, start, until), Aliases())
        given = {k: v for k, v in {subject: name, "from": start, "until": until}.items() if v}
        text = bound_text(library_query(f"recall-{subject}"), given)
        rows = sorted(text_rows(self.index, text), key=lambda row: row["certainty"] == "certain")
        assert {row.get("serial"): row["certainty"] for row in rows} == {
            line.part.serial: line.certainty for line in found.parts
        }
        return found

    def doubts(self, *question):
        """By serial number, why the part is only possible; empty if it is certain."""
        return {line.part.serial: "; ".join(line.reasons) for line in self.recall(*question).parts}
