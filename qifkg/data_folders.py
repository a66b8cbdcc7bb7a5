"""Where the data folders are: inside the package in a wheel, beside it in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
DATA = _PACKAGE / "data" if (_PACKAGE / "data").is_dir() else _PACKAGE.parent

ALIGNMENTS = DATA / "alignments"
MAPPINGS = DATA / "mappings"
ONTOLOGY = DATA / "ontology"
QUERIES = DATA / "queries"
SHAPES = DATA / "shapes"

#: The module, in each version's generated ontology, with its terms' labels and schema files.
TERM_ANNOTATIONS = "annotations"
