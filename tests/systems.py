"""Tests that only one kind of system can run are deselected on the other, so that none skips.

`@pytest.mark.posix("why")` and `@pytest.mark.windows("why")` mark them.
"""

import os

import pytest

WINDOWS = os.name == "nt"


def pytest_configure(config):
    config.addinivalue_line("markers", "posix(reason): deselected on Windows")
    config.addinivalue_line("markers", "windows(reason): deselected except on Windows")


def pytest_collection_modifyitems(config, items):
    def applies(item):
        mark = item.get_closest_marker("posix" if WINDOWS else "windows")
        assert not mark or mark.args, f"{item.nodeid} gives no reason for its mark"
        return not mark

    config.hook.pytest_deselected(items=[item for item in items if not applies(item)])
    items[:] = filter(applies, items)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """In CI a skip is a failure."""
    report = yield
    if report.skipped and not hasattr(report, "wasxfail") and os.environ.get("CI"):
        report.outcome, report.longrepr = "failed", f"no test may skip in CI: {report.longrepr[2]}"
    return report
