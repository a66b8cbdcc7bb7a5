import pytest

from tests import documents as later
from tests.mapping.qif2 import documents as earlier
from tests.validation.versions import TEXTS, changed, faults


@pytest.mark.parametrize("version", TEXTS)
@pytest.mark.parametrize(
    ("old", "new", "rule", "words"),
    [
        (">10.05<", ">10,05<", "structure", "decimal comma"),
        ("2024-05-31T08:00:00", "31.05.2024 08:00", "structure", "date in a local spelling"),
        (later.qpid(1), f"{{{later.qpid(1)}}}", "structure", "braces"),
        (later.qpid(1), later.qpid(1)[:-1], "structure", "groups of the wrong length"),
        ("PASS</Characteristic", "pass</Characteristic", "structure", "is PASS meant?"),
        ("SerialNumber>", "SerialNumer>", "structure", "is SerialNumber meant?"),
        ("<Value>", '<Value linearUnt="mm">', "structure", "is linearUnit meant?"),
        ("<Id>31</Id>", "<Idd>31</Idd>", "structure", "is Id meant?"),
        ("Item id", "Item x='' id", "structure", 'attribute x=""'),
        ("DiameterCharacteristicNominal", "DiameterCharacteristicNominl", "structure", "meant?"),
        ("ItemId>13<", "ItemId>1 3<", "structure", "expected an id"),
        ("ItemId>13<", "ItemId>99<", "reference", "99 is not the id of any object"),
        (
            "</ActualComponent>",
            '</ActualComponent><ActualComponent id="31"><Status>'
            f"{earlier.PASSED}</Status></ActualComponent>",
            "duplicate-id",
            "also that of an ActualComponent",
        ),
    ],
)
def test_a_near_miss_is_one_finding_that_names_its_cause(validator, version, old, new, rule, words):
    text = changed(version, old, new)
    if rule == "duplicate-id":
        text = text.replace('ComponentSet n="1"', 'ComponentSet n="2"')
        text = text.replace('ComponentSet N="1"', 'ComponentSet N="2"')
    (finding,) = faults(validator, text)
    assert (finding.rule, finding.severity) == (rule, "error")
    assert words in finding.message
