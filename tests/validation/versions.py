"""One small document in each version of QIF."""

from tests import documents as later
from tests.mapping.qif2 import documents as earlier
from tests.validation.documents import findings_of

CREATED = "<Version><TimeCreated>2024-05-31T08:00:00</TimeCreated>"


STANDARD = later.listed(
    "StandardsDefinitions",
    '<Standard id="10"><Organization><StandardsOrganizationEnum>ISO</StandardsOrganizationEnum>'
    "</Organization><Designator>1101</Designator></Standard>",
)


BODY = f"{CREATED}</Version>{STANDARD}{later.units(later.MM)}{later.characteristics()}"


TEXTS = {
    "3.0": later.document(BODY + later.results()),
    "2.1": earlier.document21(earlier.as21(BODY + later.results())),
    "2.0": earlier.document20(
        later.units(later.MM) + earlier.characteristics20() + earlier.results20()
    ).replace("<Version>", CREATED),
}


def faults(validator, text):
    findings = findings_of(validator, {"a.qif": text.encode()})
    return [finding for finding in findings if finding.severity != "info"]


def changed(version, old, new):
    assert old in TEXTS[version]
    return TEXTS[version].replace(old, new)
