import re

from qifkg.vocabulary.qif2_blend import blend
from qifkg.vocabulary.toml_tables import table
from tests.documents import MM, Graph, units
from tests.mapping.qif2.documents import (
    characteristics20,
    document20,
    document21,
    results20,
    study20,
)

STUDY = study20('<SubgroupAverage subgroupId="41">1</SubgroupAverage><MaximumId>21</MaximumId>')
#: Every object has the id 1.
BODY = units(MM) + re.sub(
    r'(id="|Id="|Id>)\d+', r"\g<1>1", characteristics20() + results20() + STUDY
)
SERIAL = "?m a kg:CharacteristicMeasurement ; kg:actualComponent/kg:serial ?v"


def test_each_reference_reaches_the_object_of_its_kind(tmp_path):
    graph = Graph(tmp_path, a=document20(BODY))
    assert graph.values(SERIAL) == ["SN-1"]
    assert graph.values("?s kg:measurement/kg:upperSI ?v") == ["0.0101"]
    assert graph.values("?s qif:Maximum/qif:Id/kg:value ?v") == ["10.05"]
    assert graph.values("?s a kg:Study ; kg:results/kg:status ?v") == ["PASS"]
    assert graph.values("?v a kg:DuplicateId") == []


def test_two_of_a_kind_are_duplicates_and_neither_is_reached(tmp_path):
    twin = '<ActualComponent id="1"><SerialNumber>SN-2</SerialNumber></ActualComponent>'
    body = BODY.replace("</ActualComponentSet>", twin + "</ActualComponentSet>")
    graph = Graph(tmp_path, a=document20(body))
    assert graph.values(SERIAL) == []
    assert len(graph.values("?v a kg:DuplicateId")) == 1


def test_later_versions_share_no_ids(tmp_path):
    assert Graph(tmp_path, a=document21(BODY)).values(SERIAL) == []


def test_the_table_names_types_that_have_ids():
    names = {name for types in table("qif2-ids").values() for name in types}
    assert [name for name in names if "id" not in blend().type(name).attributes] == []
