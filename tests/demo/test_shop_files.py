import pytest
from lxml import etree

import qifkg
from qifkg.demo.shop_files import write_shop_files

pytestmark = pytest.mark.usefixtures("core_ontology_only")


def test_the_files_are_valid_against_the_official_schema(official_xsd, tmp_path):
    for path in write_shop_files(tmp_path, parts=3, seed=1):
        official_xsd.assertValid(etree.parse(path))


@pytest.mark.slow
def test_the_files_lack_all_that_can_be_declared_and_show_a_worn_tool(run, tmp_path):
    assert run("demo", "--shop", "shop").code == 0
    assert not (tmp_path / "qifkg-store").exists()
    summary = run("ingest", "shop", "--jobs", "1").err
    for option in ("--units", "--plant", "--part-number", "--timezone"):
        assert f"  {option} " in summary
    statistics = qifkg.Store("qifkg-store").stats()
    assert [(each.name, each.n) for each in statistics.characteristics if each.drift] == [
        ("Bore", 24)
    ]
    assert [each.name for each in statistics.pareto if each.failures] == ["Bore"]


def test_a_folder_with_other_files_is_left_alone(run, tmp_path):
    (tmp_path / "shop" / "files").mkdir(parents=True)
    (tmp_path / "shop" / "files" / "mine.qif").write_text("mine")
    done = run("demo", "--shop", "shop")
    assert (done.code, "holds other files" in done.err) == (2, True)
    assert (tmp_path / "shop" / "files" / "mine.qif").read_text() == "mine"
