import gc
import io
import os
import shutil
import sys
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from types import SimpleNamespace

import pytest
import typer
from filelock import FileLock
from hypothesis import HealthCheck, settings

from qifkg.data_folders import ONTOLOGY

pytest_plugins = ["tests.systems"]

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=25,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

# At its usual rate the collector takes up to a fifth of the time: it walks the schemas' types and
# every collected test again for each large document that is mapped.
gc.set_threshold(100_000, 5, 10)


#: Each of these starts another program, so whatever uses one is slow without being marked.
SLOW_FIXTURES = {"browser", "java", "oxigraph", "virtuoso"}


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if SLOW_FIXTURES.intersection(item.fixturenames):
            item.add_marker(pytest.mark.slow)
    # The installations take minutes. Begun late, they would leave the other cores idle.
    items.sort(key=lambda item: item.path.name != "test_install.py")


def pytest_collection_finish():
    """Modules and tests live to the end, so the collector need not look at them again."""
    gc.freeze()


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


@pytest.fixture(scope="session")
def template_copy(tmp_path_factory):
    """`template_copy(name, fill, target)` copies a folder that `fill(folder)` has filled.

    The first worker to ask for a name fills the folder, once in a run. No two workers use the
    same copy, because even a reader leaves files in a store while it is at work.
    """
    home = tmp_path_factory.getbasetemp()
    home = (home.parent if "PYTEST_XDIST_WORKER" in os.environ else home) / "templates"
    home.mkdir(exist_ok=True)

    def copy_of(name, fill, target=None):
        folder, filled = home / name, home / f"{name}.filled"
        with FileLock(home / f"{name}.lock"):
            if not filled.exists():
                shutil.rmtree(folder, ignore_errors=True)
                folder.mkdir()
                fill(folder)
                filled.touch()
        return shutil.copytree(folder, target or tmp_path_factory.mktemp(name), dirs_exist_ok=True)

    return copy_of


@pytest.fixture(scope="session")
def demo_archive(tmp_path_factory):
    """The default synthetic archive, with its ground truth. Not to be changed."""
    from qifkg.demo import write_archive

    return write_archive(tmp_path_factory.mktemp("demo"))


@pytest.fixture(scope="session")
def demo_store(demo_archive, template_copy):
    """The path of a store that holds `demo_archive`. Not to be changed."""
    from qifkg import Store

    def fill(path):
        assert Store(path).ingest(demo_archive.folder).ok

    with ontology_from(ONTOLOGY):
        return template_copy("demo-store", fill)


@pytest.fixture(scope="session")
def cases_store(template_copy):
    """The path of a store that holds many of tests/cases. Not to be changed."""
    from tests.tables.case_store import make_cases_store

    with ontology_from(ONTOLOGY):
        return template_copy("cases-store", make_cases_store) / "store"


@contextmanager
def ontology_from(folder):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("qifkg.store.index.ontology_graph.ONTOLOGY", folder)
        yield


@pytest.fixture(scope="session")
def core_ontology(tmp_path_factory):
    folder = tmp_path_factory.mktemp("core") / "ontology"
    return shutil.copytree(ONTOLOGY, folder, ignore=shutil.ignore_patterns("generated"))


@pytest.fixture(scope="module")
def core_ontology_only(core_ontology):
    """Make stores without the generated ontology, whose loading is most of a small one's cost.

    The stores of the whole session have all of it, whichever module first asks for them.
    """
    with ontology_from(core_ontology):
        yield


#: Typer reads every command's signature anew for each call, which can outlast the command itself.
_commands_of = cache(typer.main.get_command)


@pytest.fixture
def run(tmp_path, monkeypatch, capfd):
    """Run the command line in this process, in an empty folder; give code, out and err."""
    from qifkg.cli.app import main

    monkeypatch.setattr(typer.main, "get_command", _commands_of)
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("QIFKG_STORE", raising=False)

    def call(*arguments, stdin=b""):
        monkeypatch.setattr(sys, "argv", ["qifkg", *map(str, arguments)])
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin)))
        capfd.readouterr()
        with pytest.raises(SystemExit) as stop:
            main()
        out, err = capfd.readouterr()
        return SimpleNamespace(code=stop.value.code or 0, out=out, err=err)

    return call
