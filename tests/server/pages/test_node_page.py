from qifkg import Store
from tests.server.pages.visits import visit


def test_a_measurement_shows_its_qudt_unit_and_its_device_once(server, demo_store):
    query = "SELECT ?m ?d { ?m kg:onlyDevice ?d ; kg:quantity [] ; kg:unit 'mm' } LIMIT 1"
    (row,) = Store(demo_store).query(query)
    page = visit(server, "/node", iri=row["m"])
    assert "QUDT unit unit:MilliM" in page.text
    assert "http://qudt.org/vocab/unit/MilliM" in page.follow("unit:MilliM").text
    assert "Only device" not in page.text
    relations = {each[2] for each in visit(server, "/node", iri=row["d"]).rows("What refers to it")}
    assert "Device" in relations
    assert "Only device" not in relations
