"""The rules document: how many points to take on each kind of feature."""

from datetime import UTC, datetime
from pathlib import Path

from qifkg.demo.document import Document, identifier
from qifkg.demo.markup import element, leaf, list_element
from qifkg.demo.truth import File

_CREATED = datetime(2024, 10, 7, 9, tzinfo=UTC)
_POINTS = {"Cylinder": 16, "Plane": 9, "Point": 1}


def write_rules(folder: Path, document: Document) -> File:
    rules = [
        element(
            f"IfThen{kind}Rule",
            leaf("UUID", identifier(f"rule {kind}")),
            element("ThenPoints", leaf("MinPoints", points)),
            name=f"{kind} sampling",
        )
        for kind, points in _POINTS.items()
    ]
    body = element(
        "Rules",
        document.version(_CREATED),
        element("FeatureRules", list_element("IfThenElseFeatureRules", rules)),
    )
    return File(document.write(folder, "Sampling rules.", _CREATED, body), document.qpid)
