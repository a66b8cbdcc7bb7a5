import pytest

from tests.documents import (
    MM,
    Graph,
    characteristics,
    document,
    link,
    listed,
    measurement,
    plan_file,
    qpid,
    results,
    results_file,
    units,
)

ITEM = "?m a kg:CharacteristicMeasurement ; kg:item"
TWINS = {"left": plan_file(name="Left"), "right side": plan_file(name="Right")}


def test_an_external_reference_waits_at_a_placeholder(tmp_path):
    graph = Graph(tmp_path, taken=results_file())
    assert graph.values(f"{ITEM} ?v") == [f"urn:uuid:{qpid(1)}#13"]
    assert graph.values("?link kg:linkStatus ?v") == ["missing"]


def test_it_resolves_by_qpid_whatever_the_uri_and_the_letter_case(tmp_path):
    plan = plan_file().replace(qpid(1), f"\n  {qpid(1).upper()} ")
    graph = Graph(tmp_path, plan=plan, taken=results_file(uri="other.qif"))
    assert graph.values(f"{ITEM}/kg:name ?v") == ["Bore"]


def test_a_file_name_alone_joins_nothing(tmp_path):
    graph = Graph(tmp_path, plan=plan_file(number=7), taken=results_file(uri="plan.qif"))
    assert graph.values("?link kg:linkStatus ?v") == ["missing"]


@pytest.mark.parametrize(
    "uri", ["right side.qif", r"..\Plans\RIGHT SIDE.QIF", "file:///c:/p/right%20side.qif"]
)
def test_among_holders_of_one_qpid_the_file_name_decides(tmp_path, uri):
    graph = Graph(tmp_path, **TWINS, taken=results_file(uri=uri))
    assert graph.values(f"{ITEM}/kg:name ?v") == ["Right"]


@pytest.mark.parametrize("uri", [None, "neither.qif"])
def test_otherwise_the_link_is_ambiguous_and_not_guessed(tmp_path, uri):
    graph = Graph(tmp_path, **TWINS, taken=results_file(uri=uri))
    assert graph.values(f"{ITEM} ?v") == [f"urn:uuid:{qpid(1)}#13"]
    assert graph.values("?link kg:linkStatus 'ambiguous' ; kg:candidate/kg:fileName ?v") == [
        "left.qif",
        "right side.qif",
    ]


def test_two_files_of_one_document_are_not_two_holders(tmp_path):
    again = plan_file().replace("\n", "\r\n<!-- copy -->\t")
    graph = Graph(tmp_path, plan=plan_file(), again=again, taken=results_file())
    assert graph.values(f"{ITEM}/kg:document/(kg:fileName|kg:otherFileName) ?v") == [
        "again.qif",
        "plan.qif",
    ]


def test_the_null_uuid_is_no_identity(tmp_path):
    null = "00000000-0000-0000-0000-000000000000"
    files = {"plan": plan_file(), "taken": results_file()}
    graph = Graph(tmp_path, **{k: text.replace(qpid(1), null) for k, text in files.items()})
    assert graph.values(f"{ITEM}/kg:name ?v") == []
    assert graph.values("?d kg:identifier ?v") == [f"urn:uuid:{qpid(2)}"]


def test_documents_may_cite_each_other(tmp_path):
    def both(number, other, name):
        cites = listed("ExternalQIFReferences", link(1, other))
        taken = results(measurement(item="1", xid="13"))
        return document(cites + units(MM) + characteristics(name=name) + taken, number)

    graph = Graph(tmp_path, a=both(1, 2, "A"), b=both(2, 1, "B"))
    query = f"SELECT ?f ?n {{ {ITEM}/kg:name ?n ; kg:upperSI [] ; kg:document/kg:fileName ?f }}"
    assert sorted(graph.rows(query)) == [("a.qif", "B"), ("b.qif", "A")]


def test_an_identifier_belongs_to_the_object_around_its_envelope(tmp_path):
    version = f"<Plan><Version><ThisInstanceQPId>{qpid(5)}</ThisInstanceQPId></Version></Plan>"
    attribute = f'<AttributeQPId name="QPId"><Value>{qpid(6)}</Value></AttributeQPId>'
    part = f'<Part id="3">{listed("Attributes", attribute)}</Part>'
    graph = Graph(tmp_path, a=document(f"<Product>{listed('PartSet', part)}</Product>{version}"))
    for class_name, number in (("Document", 1), ("Plan", 5), ("Part", 6)):
        found = graph.values(f"[ a kg:{class_name} ; kg:identifier ?v ]")
        assert found == [f"urn:uuid:{qpid(number)}"]


@pytest.mark.parametrize(
    ("serials", "named", "expected"),
    [(("A",), "", ["A"]), (("A", "B"), "32", ["B"]), (("A", "B"), "", []), ((), "", [])],
)
def test_the_part_of_a_measurement_is_never_guessed(tmp_path, serials, named, expected):
    more = named and f"<ActualComponentId>{named}</ActualComponentId>"
    graph = Graph(tmp_path, a=document(results(measurement(more=more), serials=serials)))
    pattern = "?m a kg:CharacteristicMeasurement ; kg:actualComponent/kg:serial ?v"
    assert graph.values(pattern) == expected
