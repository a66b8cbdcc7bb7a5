import duckdb
import pytest

from qifkg.tables.spare_database import empty_database

#: A global setting shows whether a database is one that was used before.
MARK, MARKED = "SET GLOBAL pivot_limit = 77", "SELECT current_setting('pivot_limit') = 77"
SPILL_FOLDER = "SELECT current_setting('temp_directory')"


def one(db, sql):
    return db.execute(sql).fetchone()[0]


def test_the_next_use_gets_the_database_and_nothing_that_was_in_it(tmp_path):
    with empty_database(tmp_path / "first") as db:
        db.execute(f"{MARK}; CREATE VIEW v AS SELECT 1; CREATE TABLE t AS SELECT 2")
        unread = db.cursor().execute("FROM range(1000000)")
    with pytest.raises(duckdb.Error):
        unread.fetchall()
    with empty_database(tmp_path / "it's") as db:
        assert (one(db, MARKED), one(db, SPILL_FOLDER)) == (True, str(tmp_path / "it's"))
        assert db.cursor().execute("SHOW ALL TABLES").fetchall() == []


def test_two_uses_at_once_share_nothing(tmp_path):
    with empty_database(tmp_path) as first, empty_database(tmp_path) as second:
        first.execute("CREATE VIEW v AS SELECT 1")
        second.execute("CREATE VIEW v AS SELECT 2")
        assert (one(first, "FROM v"), one(second, "FROM v")) == (1, 2)


def test_a_database_is_not_kept_after_an_interruption(tmp_path):
    with pytest.raises(KeyboardInterrupt), empty_database(tmp_path) as db:
        db.execute(MARK)
        raise KeyboardInterrupt
    with empty_database(tmp_path) as db:
        assert not one(db, MARKED)


def test_a_database_is_not_kept_once_it_has_spilled(tmp_path):
    with empty_database(tmp_path / "spill") as db:
        db.execute(f"{MARK}; SET memory_limit = '16MB'; SET threads = 1")
        db.execute("CREATE TABLE t AS SELECT repeat('x', 200) || i FROM range(150000) r(i)")
        assert list(tmp_path.glob("spill/*"))
    assert not list(tmp_path.glob("spill/*"))
    with empty_database(tmp_path) as db:
        assert not one(db, MARKED)
