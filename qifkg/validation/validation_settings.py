"""What a user can set about validation."""

import re
from dataclasses import dataclass
from pathlib import Path

from qifkg.errors import QifkgError

ENGINES = ("shacl", "pyshacl")
#: In a shape, `# name: text` ends a line whose `text` is the default of a setting.
_MARKED = re.compile(r"^(?P<line>[^#\n]*)# (?P<name>[a-z_]+): (?P<default>\S+)$", re.MULTILINE)


@dataclass(frozen=True)
class Settings:
    engine: str = "shacl"
    #: Turtle files with further shapes.
    shapes: tuple[Path, ...] = ()
    #: Names of rules, or of groups of them, whose findings are not wanted.
    skip: frozenset[str] = frozenset()
    #: A folder with the normative schema, to run as well.
    xsd: Path | None = None
    qpid_clash: bool = True
    feature_topology: bool = False
    link_depth: int = 1
    max_degree: int = 8
    max_segments: int = 200
    unit_vector_min: float = 0.99999999
    unit_vector_max: float = 1.00000001

    def __post_init__(self) -> None:
        if self.engine not in ENGINES:
            raise QifkgError(f"there is no engine {self.engine}; use {' or '.join(ENGINES)}")
        if not 0 <= self.unit_vector_min <= 1 <= self.unit_vector_max < float("inf"):
            raise QifkgError("the least and greatest length of a unit vector must lie around 1")

    def applied_to(self, shapes: str) -> str:
        """The text of shapes, with these settings in place of the defaults."""
        return _MARKED.sub(self._line, shapes)

    def _line(self, marked: re.Match[str]) -> str:
        value = getattr(self, marked["name"])
        if isinstance(value, bool):
            # A switch is written as sh:deactivated.
            text = str(not value).lower()
        elif "e" in marked["default"]:
            text = repr(float(value))
            text += "" if "e" in text else "e0"
        else:
            text = str(int(value))
        return marked["line"].replace(marked["default"], text)
