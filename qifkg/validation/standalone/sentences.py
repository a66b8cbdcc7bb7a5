"""Messages for the generated shapes that have none, since `validate` words their results itself."""

from qifkg.rdf.terms import VALUE, kg
from qifkg.validation.explain.messages import with_article
from qifkg.validation.explain.places import local_name
from qifkg.validation.standalone.shape_graph import ShapeGraph, sh

_MOST_CHOICES = 25
_MOST_PLACES = 3


def structure_sentence(graph: ShapeGraph, shape: str) -> str:
    """What is wrong when a shape of structure fails. The shape has one constraint."""
    described = graph.text(shape, sh("description"))
    path = graph.one(shape, sh("path"))
    if not path:
        note = " (brackets mean optional)" * ("[" in described)
        return f"The element lacks a child or has one too many; expected {described}{note}."
    name = local_name(graph.one(shape, kg("element")) or path)
    what = described or name
    if least := graph.text(shape, sh("minCount")) or graph.text(shape, sh("qualifiedMinCount")):
        if least == "1":
            return f"The element lacks {what}, which is required."
        return f"The element has too few of {what}; expected at least {least}."
    if most := graph.text(shape, sh("maxCount")) or graph.text(shape, sh("qualifiedMaxCount")):
        return f"The element has too many of {what}; expected at most {most}."
    expected = graph.text(graph.one(shape, sh("node")), sh("description")) or described
    choices = expected.split(", ")
    if len(choices) > _MOST_CHOICES:
        expected = f"{', '.join(choices[:_MOST_CHOICES])} and {len(choices) - _MOST_CHOICES} more"
    subject = "The element's text" if path == VALUE else f"The value of {name}"
    return f"{subject} is not valid; expected {expected}."


def reference_sentence(graph: ShapeGraph, shape: str) -> str:
    """What is wrong when a shape on the target of a reference fails."""
    target = graph.one(shape, sh("node")) or next(graph.members(graph.one(shape, sh("or"))))
    places = [place.strip('"') for place in graph.all(target, kg("place"))]
    where = f" in {' or '.join(places)}" if 0 < len(places) <= _MOST_PLACES else ""
    name = local_name(graph.one(shape, sh("path")))
    expected = with_article(graph.text(target, sh("description")))
    return f"{name} refers to no object, or to a wrong one; expected {expected}{where}."
