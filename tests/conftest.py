import os
import shutil
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=25,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def require():
    """Skip with a reason when something is missing; in CI, where nothing may be, fail."""

    def check(present, reason):
        if not present:
            (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)

    return check


@pytest.fixture(scope="session")
def reference(require):
    """The folder of official schemas, samples and expected results."""
    folder = os.environ.get("QIFKG_REFERENCE_DIR")
    require(
        folder and Path(folder).is_dir(),
        "QIFKG_REFERENCE_DIR does not name the QIF reference data (see docs/development.md)",
    )
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def official_xsd(reference):
    from lxml import etree

    return etree.XMLSchema(file=str(reference / "schema/3.0/QIFApplications/QIFDocument.xsd"))


@pytest.fixture(scope="session")
def java(require):
    require(shutil.which("java"), "Java is not installed")
