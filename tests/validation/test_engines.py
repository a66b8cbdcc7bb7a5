import re

import pyshacl
import pytest
import rdflib

from qifkg.data_folders import ONTOLOGY, SHAPES
from qifkg.validation.engines import read_report
from qifkg.validation.file_run import validate_files
from tests.validation.cases import CASES, CLEAN
from tests.validation.command import run

pytestmark = pytest.mark.slow


def test_stock_pyshacl_gives_the_same_findings(write):
    text = CLEAN
    chosen = {case.rule: case for case in reversed(CASES)}
    for rule in ("external-document", "external-qpid", "external-object", "missing-units",
                 "qpid-clash", "over-used-edge", "surface-degree", "feature-topology"):  # fmt: skip
        del chosen[rule]
    for case in chosen.values():
        text = re.sub(case.old, case.new, text, count=1, flags=re.DOTALL)
    write("main.qif", text)
    write("twin.qif", CLEAN.replace("000000000002", "000000000003"))
    ours = [finding.result for finding in validate_files(".").findings]
    data = rdflib.Graph().parse(data=run("convert", ".").stdout, format="turtle")
    shapes, ontology = rdflib.Graph(), rdflib.Graph()
    for graph, folder in ((shapes, SHAPES), (ontology, ONTOLOGY)):
        for file in [*folder.glob("*.ttl"), *(folder / "generated" / "3.0").rglob("*.ttl")]:
            graph.parse(file)
    theirs = read_report(pyshacl.validate(data, shacl_graph=shapes, ont_graph=ontology)[1])
    assert len(ours) >= len(chosen)
    assert sorted((r.focus, r.shape, r.severity) for r in theirs) == sorted(
        (r.focus, r.shape, r.severity) for r in ours
    )
