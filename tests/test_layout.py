"""A newcomer can find a file by its name, and from docs/architecture.md."""

import re
from collections import Counter

from qifkg.data_folders import DATA

PACKAGE = DATA / "qifkg"


def named_paths():
    """What the page has in backticks that looks like a file or a folder."""
    page = (DATA / "docs" / "architecture.md").read_text(encoding="utf-8")
    return set(re.findall(r"`([\w./-]+(?:/|\.[a-z]+))`", page))


def test_no_two_modules_share_a_file_name():
    names = Counter(path.name for path in PACKAGE.rglob("*.py") if path.name != "__init__.py")
    assert len(names) > 100
    assert [name for name, count in names.items() if count > 1] == []


def test_every_path_in_the_architecture_exists():
    paths = named_paths()
    assert len(paths) > 40
    assert [p for p in paths if not (PACKAGE / p).exists() and not (DATA / p).exists()] == []


def test_the_architecture_names_every_package():
    packages = {
        f"{p.parent.relative_to(PACKAGE).as_posix()}/" for p in PACKAGE.rglob("__init__.py")
    }
    assert packages - named_paths() == {"./"}
