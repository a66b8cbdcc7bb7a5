"""Compare qifkg's answers with the truth."""

from collections import Counter


def assert_same(found, true):
    """The same rows, equally often: parts with no serial number look alike."""
    found, true = Counter(found), Counter(true)
    wrong, missing = list((found - true).elements()), list((true - found).elements())
    assert not wrong and not missing, f"\nwrong:   {wrong}\nmissing: {missing}"


def joined(values):
    return ", ".join(sorted(values)) or None


def dispositions(store):
    """Of the parts that have a serial number, by part number and serial number."""
    rows = store.query("parts")
    return {(row["model"], row["serial"]): row["disposition"] for row in rows if row["serial"]}
