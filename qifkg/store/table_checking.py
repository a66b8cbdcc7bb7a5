"""Compare the tables with the catalogue, and with rows that were made anew."""

from pathlib import Path

from qifkg.tables import database
from qifkg.tables.spare_database import empty_database
from qifkg.tables.table_layouts import layouts
from qifkg.tables.table_reader import Tables


def listed_documents(tables: Tables) -> list[str]:
    """The IRI of each document that the tables hold, as often as they hold it."""
    return [row[0] for row in tables.select("SELECT document FROM documents").rows]


def listed_groups(tables: Tables) -> set[str]:
    """The IRI of each linked graph that the tables have rows of."""
    return {row[0] for row in tables.select("SELECT document FROM link_groups").rows}


def differing_documents(one: Tables, other: Tables, spill_folder: Path) -> set[str]:
    """The IRIs of the documents whose rows are not the same in both."""
    found: set[str] = set()
    with database.plain_errors(), empty_database(spill_folder) as db:
        for table in layouts():
            first, second = (
                "SELECT document, count(*), sum(md5_number_lower(to_json(whole)::VARCHAR)) "
                f"FROM ({database.whole_table(each.folder, each.segments, table)}) AS whole "
                "GROUP BY document"
                for each in (one, other)
            )
            both = f"({first} EXCEPT {second}) UNION ALL ({second} EXCEPT {first})"
            found.update(row[0] for row in db.execute(both).fetchall())
    return found
