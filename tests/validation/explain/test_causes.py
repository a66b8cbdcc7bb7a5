import pytest

from tests.validation.versions import changed, faults


@pytest.mark.parametrize("name", ["Zzz", "namespace"])
def test_an_unknown_element_is_told_with_the_one_that_it_replaces(validator, name):
    old = "<CharacteristicItemId>13</CharacteristicItemId>"
    (finding,) = faults(validator, changed("3.0", old, f"<{name}>13</{name}>"))
    assert f"{name} is not allowed here; " in finding.message
    assert finding.message.endswith("lacks CharacteristicItemId, which is required")


def test_an_element_in_another_namespace_is_not_also_missing(validator):
    text = changed("3.0", "<CharacteristicItemId>", '<CharacteristicItemId xmlns="urn:other">')
    (finding,) = faults(validator, text)
    assert "it is in the namespace urn:other" in finding.message
    assert "lacks" not in finding.message
