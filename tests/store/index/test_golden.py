"""The index's output must not change unless its version does, or users would keep stale indexes."""

import pytest

from qifkg import __version__
from qifkg.store.index import index_version
from tests.store.index import golden_index
from tests.store.index.golden_index import COMMAND, changed, parsed, record


@pytest.fixture(scope="module")
def parts(tmp_path_factory):
    store = tmp_path_factory.mktemp("golden") / "store"
    return golden_index.data_parts() | golden_index.index_parts(store)


def test_the_output_is_that_of_this_index_version(parts):
    differing = changed(parts)
    first = "raise INDEX_VERSION and " if golden_index.is_final() else ""
    assert not differing, (
        f"changed: {', '.join(differing)}. If that is meant, {first}run `{COMMAND}`"
    )


def test_the_golden_inputs_give_links_findings_and_both_generations_of_qif(parts):
    assert parts["events graph"] and parts["ontology graph"] and parts["record of types.qif"]
    assert any("10.05" in triple for triple in parts["graph of results-2.0.qif"])
    assert sum(bool(parts[part]) for part in parts if part.startswith("findings of")) > 1
    assert any(row.startswith("citations ") for row in parts["catalogue rows"])


def test_every_release_has_made_its_index_version_final():
    releases = golden_index.releases()
    assert "dev" in __version__ or __version__ in releases, "add it to golden/releases.toml"
    assert max(releases.values()) <= index_version.INDEX_VERSION


def test_only_an_unreleased_version_can_be_recorded_anew(tmp_path, monkeypatch):
    monkeypatch.setattr(golden_index, "GOLDEN", tmp_path)
    monkeypatch.setattr(index_version, "INDEX_VERSION", 7)
    (tmp_path / "releases.toml").write_text('"1.0" = 6')
    record({"same": ["a"], "other": ["a"]})
    record({"same": ["a"], "other": ["b"]})
    (tmp_path / "releases.toml").write_text('"1.0" = 6\n"1.1" = 7')
    later = {"same": ["a"], "other": ["c"]}
    with pytest.raises(SystemExit, match="Raise INDEX_VERSION"):
        record(later)
    assert changed(later) == ["other"]
    monkeypatch.setattr(index_version, "INDEX_VERSION", 8)
    record(later)
    assert changed(later) == []


@pytest.mark.parametrize(
    ("name", "text", "comment"),
    [
        ("shape.ttl", "<urn:a> <urn:b> [ <urn:c> 1 ] .", "#"),
        ("table.toml", "a = 1", "#"),
        ("catalog.sql", "CREATE TABLE a (b DEFAULT 1);", "--"),
    ],
)
def test_a_comment_is_no_change_and_a_value_is(tmp_path, name, text, comment):
    def read(content):
        (tmp_path / name).write_text(content)
        return parsed(tmp_path / name)

    assert read(text) == read(f"{comment} Why.\n\n  {text}") != read(text.replace("1", "2"))
