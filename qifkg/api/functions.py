"""The public functions, which need no store."""

import os
from collections.abc import Iterable
from itertools import chain

import pyoxigraph as ox
import rdflib

from qifkg.api.arguments import file_path, file_paths
from qifkg.api.finding_list import FindingList
from qifkg.archive import bag_verification
from qifkg.conversion import map_all, open_files
from qifkg.owl.whole_ontology import ontology_triples
from qifkg.python_objects.object_set import Objects, file_objects
from qifkg.rdf.quads import parse_quads
from qifkg.rdf.rdflib_graphs import rdflib_graph
from qifkg.reading.file_search import Paths
from qifkg.validation.file_run import validate_files


def convert(paths: Paths) -> rdflib.Graph:
    """The graph of some files or folders, linked among themselves. No store is involved.

    Raises InputError if any file cannot be read.
    """
    library = open_files(file_paths(paths))
    if library.errors:
        raise library.errors[0]
    texts = (document.ntriples() for document in map_all(library))
    return rdflib_graph(chain.from_iterable(map(parse_quads, texts)))


def validate(paths: Paths) -> FindingList:
    """A `Finding` for each fault in some files or folders, with the standard's default parameters.

    Raises InputError if any file cannot be read.
    """
    outcome = validate_files(file_paths(paths))
    if outcome.errors:
        raise outcome.errors[0]
    return FindingList(outcome.findings)


def objects(paths: Paths) -> Objects:
    """Some files or folders as Python objects, linked among themselves. No store is involved.

    Raises InputError if any file cannot be read.
    """
    return file_objects(file_paths(paths))


def ontology(align: str | Iterable[str] = ()) -> rdflib.Graph:
    """The whole ontology, in OWL 2 DL: the core terms, and a term for each name in QIF's schemas.

    `align` adds the optional alignments to other ontologies: "sosa", "iof" or both. Each call
    gives a new graph. Raises QifkgError for an alignment that does not exist.
    """
    return _with_prefixes(*ontology_triples(align))


def shapes() -> rdflib.Graph:
    """The SHACL shapes of every rule, for any engine to run on the graph that `convert` gives.

    They need no ontology, and have the default of each option of `qifkg validate`. A warning, too,
    makes a graph fail in SHACL, unless pySHACL is given `allow_warnings=True`. Convert linked files
    together. Of the structure of QIF 2 they check the names, the values, and the counts and choices
    that 2.0 shares with 3.0; `validate` checks 2.0 in full. Each call gives a new graph.
    """
    from qifkg.validation.standalone.whole_shapes import shapes_triples

    return _with_prefixes(*shapes_triples())


def verify_bag(bag: str | os.PathLike[str]) -> bag_verification.VerifyReport:
    """Check a bag's files, events and validation properties. No store is involved."""
    return bag_verification.examine(file_path("bag", bag)).report


def _with_prefixes(triples: list[ox.Triple], prefixes: dict[str, str]) -> rdflib.Graph:
    graph = rdflib_graph(triples)
    for prefix, iri in prefixes.items():
        graph.bind(prefix, iri)
    return graph
