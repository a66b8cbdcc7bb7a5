"""The generated shapes of structure, split so that each has one constraint and so one message."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from qifkg.rdf.terms import kg
from qifkg.validation.standalone.shape_graph import TARGETS, ShapeGraph, sh

_COUNTS = {sh(n): n for n in ("minCount", "maxCount", "qualifiedMinCount", "qualifiedMaxCount")}
_WITH_A_COUNT = (sh("path"), sh("qualifiedValueShape"), sh("description"), kg("element"))


@dataclass(frozen=True)
class Constraint:
    shape: str
    #: The node shape that has the target. It is `shape` itself unless that has a path.
    owner: str
    #: The class that it is declared for. Empty for the shapes on flattened lists.
    class_: str
    #: Whether it is on a literal, and so is met where there is none.
    is_on_value: bool = False


def split(graph: ShapeGraph, targeted: Iterable[str]) -> Iterator[Constraint]:
    """The constraints of some shapes. Each owner is left without its property shapes."""
    for owner in targeted:
        class_ = graph.one(owner, TARGETS[0])
        properties = graph.nodes[owner].pop(sh("property"), [])
        if not properties:
            yield Constraint(owner, owner, class_)
        for shape in properties:
            values = graph.nodes[shape]
            for count in [key for key in values if key in _COUNTS]:
                name = f"{shape[:-1]}.{_COUNTS[count]}>"
                shared = {key: values[key] for key in _WITH_A_COUNT if key in values}
                graph.nodes[name] = shared | {count: values.pop(count)}
                if sh("in") in values:
                    # The description is then that of the fixed value.
                    graph.nodes[name].pop(sh("description"))
                yield Constraint(name, owner, class_)
            if values.keys() - _WITH_A_COUNT:
                yield Constraint(shape, owner, class_, is_on_value=True)
