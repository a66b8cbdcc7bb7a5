import os
import shutil
from types import SimpleNamespace

import pytest

from qifkg import Store
from tests.server.pages.odd import write_odd_files
from tests.server.pages.visits import visit
from tests.server.servers import serving

FLAGS = """--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking
    --disable-component-update --disable-sync --window-size=1280,900"""


@pytest.fixture(scope="package")
def odd(tmp_path_factory):
    """A server that was looked at while its store was empty, and was then given odd files."""
    folder = tmp_path_factory.mktemp("odd")
    with serving(folder / "store", folder, "--workers", 1) as server:
        paths = (
            "/",
            "/documents",
            "/inspections",
            "/parts",
            "/characteristics",
            "/audit",
            "/search?q=a",
        )
        empty = {path: visit(server, path) for path in paths}
        files = write_odd_files(folder / "files")
        assert Store(server.store).ingest(folder / "files").ok
        yield SimpleNamespace(server=server, empty=empty, files=files)


@pytest.fixture(scope="package")
def browser(require):
    chromium, driver = shutil.which("chromium"), shutil.which("chromedriver")
    require(chromium and driver, "chromium and chromedriver are not on the PATH")
    from selenium import webdriver

    options = webdriver.ChromeOptions()
    options.binary_location = chromium
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0
    for flag in FLAGS.split() + ["--no-sandbox"] * is_root:
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
    with pytest.MonkeyPatch.context() as patch:
        # Selenium's own manager must never fetch a driver.
        patch.setenv("SE_OFFLINE", "true")
        started = webdriver.Chrome(options, webdriver.ChromeService(driver))
    with started:
        yield started
