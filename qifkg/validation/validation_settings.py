"""What a user can set about validation.

The standard's names: `link_depth` is MaxRecursionLevel, `max_degree` MaxDegree, `max_segments`
MaxNumSegments, and the two bounds of a unit vector are unitVectorLength. The groups `format`,
`quality`, `semantic` and `links` are CheckFormat, CheckQuality, CheckSemantic and
CheckLinkedDocuments.
"""

from dataclasses import dataclass
from pathlib import Path

from qifkg.errors import QifkgError

ENGINES = ("shacl", "pyshacl")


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
            raise QifkgError("the minimum and maximum length of a unit vector must enclose 1")
