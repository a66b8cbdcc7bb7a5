import pytest

from tests.server.servers import TOKEN, mock_endpoint, serving


@pytest.fixture(scope="package")
def server(demo_store, tmp_path_factory):
    """The demo store, served as by default."""
    with serving(demo_store, tmp_path_factory.mktemp("server"), "--workers", 2) as running:
        yield running


@pytest.fixture(scope="package")
def locked(demo_store, tmp_path_factory):
    """The demo store behind a token, with one more host name and one CORS origin."""
    options = "--workers", 1, "--allow-host", "qif.test", "--allow-origin", "https://wiki.test"
    with serving(demo_store, tmp_path_factory.mktemp("locked"), *options, token=TOKEN) as running:
        yield running


@pytest.fixture(scope="package")
def mock():
    with mock_endpoint() as running:
        yield running


@pytest.fixture(scope="package")
def plant(locked, mock, tmp_path_factory):
    """A server with a store of its own, tight limits, and leave to call `locked` and `mock`."""
    folder = tmp_path_factory.mktemp("plant")
    (folder / "tokens").write_text(f"# Plant B\n{locked.endpoint} {TOKEN}\n", encoding="utf-8")
    mocked = [f"{mock.url}/{path}" for path in ("ok", "cut", 302, 307, 500)]
    options = [f"--allow-service={url}" for url in (locked.endpoint, *mocked)]
    options += ["--service-tokens", folder / "tokens", "--workers", 2, "--max-waiting", 1]
    options += ["--max-memory", 256, "--max-result", 8]
    with serving(folder / "store", folder, *options) as running:
        yield running
