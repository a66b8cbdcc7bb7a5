import pytest

from tests.validation.versions import changed, faults


@pytest.mark.parametrize("version", ["2.0", "2.1"])
def test_messages_use_the_names_that_the_file_has(validator, version):
    (finding,) = faults(validator, changed(version, "ItemId>13<", "ItemId>21<"))
    assert finding.message.startswith(
        "DiameterCharacteristicActual 21: CharacteristicItemId 21 is a DiameterCharacteristicActual"
    )
    count = "N" if version == "2.0" else "n"
    (finding,) = faults(
        validator, changed(version, f'Set {count}="1"><Act', f'Set {count}="3"><Act')
    )
    assert finding.message.startswith("QIFDocument: MeasurementsResults/ActualComponentSet")
    assert finding.message.endswith(f"ActualComponentSet has {count}=3 but holds 1")
