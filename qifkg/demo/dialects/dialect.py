"""The choices that a writer of QIF has, and where each choice puts a fact."""

from collections.abc import Mapping
from dataclasses import dataclass

#: For each value of `resources`, the places of each fact in order of preference. A place that
#: several inspections share is taken only if they agree; the last resort is the part's own record.
_RESOURCE_PLACES: dict[str, dict[str, tuple[str, ...]]] = {
    "part": {"probe": ("points",), "plant": ("results",)},
    "measurement": {
        "device": ("measurement",),
        "probe": ("points",),
        "process": ("measurement",),
        "program": ("results",),
        "operator": ("results",),
        "plant": ("results",),
    },
    "feature": {
        "device": ("feature",),
        "probe": ("points",),
        "process": ("feature",),
        "program": ("set", "results"),
        "operator": ("set", "results"),
        "plant": ("set",),
    },
    "points": {
        "device": ("points",),
        "probe": ("points",),
        "process": ("group",),
        "program": ("document",),
        "operator": ("results",),
        "plant": ("results",),
    },
    "plan": {
        "device": ("component", "item"),
        "probe": ("device",),
        "fixture": ("component",),
        "process": ("component",),
        "program": ("component",),
        "operator": ("set", "results"),
        "plant": ("set",),
    },
}

#: The places that say what is to be used, and not what was.
PLANNED_PLACES = frozenset({"component", "item", "device", "document"})

#: The values of each option. The first is the default.
OPTIONS: Mapping[str, tuple[str, ...]] = {
    "resources": tuple(_RESOURCE_PLACES),
    "times": ("results", "set", "part", "measurement", "feature", "points"),
    "files": ("single", "batch", "set"),
    "plan": ("shared", "own"),
    "paths": ("yes", "no"),
}


@dataclass(frozen=True)
class Dialect:
    """One value for each of `OPTIONS`."""

    resources: str
    times: str
    files: str
    plan: str
    paths: str

    def __str__(self) -> str:
        return ",".join(f"{option}={getattr(self, option)}" for option in OPTIONS)

    def places(self, fact: str) -> tuple[str, ...]:
        """Where a fact about an inspection may stand, in order of preference."""
        if fact == "time":
            return ("set", "results") if self.times == "set" else (self.times,)
        return _RESOURCE_PLACES[self.resources].get(fact, ())


def parse_dialect(text: str) -> Dialect:
    """The dialect of a text such as "files=batch,plan=own". Raises ValueError for any other."""
    chosen: dict[str, str] = {}
    for setting in text.split(","):
        option, _, value = (word.strip() for word in setting.partition("="))
        if option not in OPTIONS:
            raise ValueError(
                f"--dialect has no option {option!r}; "
                f"write OPTION=VALUE with one of {', '.join(OPTIONS)}"
            )
        if value not in OPTIONS[option]:
            raise ValueError(
                f"--dialect {option} cannot be {value!r}; choose from {', '.join(OPTIONS[option])}"
            )
        if chosen.setdefault(option, value) != value:
            raise ValueError(f"--dialect gives {option} two values")
    return Dialect(**{option: chosen.get(option, values[0]) for option, values in OPTIONS.items()})
