import re
import socket
from pathlib import Path

import pytest

from qifkg.errors import QifkgError
from qifkg.server.application import ROUTES
from qifkg.server.startup import Address, address_of, token_for
from tests.server.servers import TOKEN

DOCS = Path(__file__).parents[2] / "docs"
#: Only ever judged, never listened on.
EVERYWHERE = Address(socket.AF_INET, ("0.0.0.0", 8000))


@pytest.fixture(autouse=True)
def no_token(monkeypatch):
    monkeypatch.delenv("QIFKG_TOKEN", raising=False)


def test_beyond_loopback_a_token_or_an_opt_out_is_needed(monkeypatch):
    assert token_for(address_of("localhost", 0), None, False) is None
    with pytest.raises(QifkgError, match="needs a token"):
        token_for(EVERYWHERE, None, False)
    assert token_for(EVERYWHERE, None, True) is None
    monkeypatch.setenv("QIFKG_TOKEN", TOKEN)
    assert token_for(EVERYWHERE, None, False) == TOKEN
    with pytest.raises(QifkgError, match="contradicts"):
        token_for(EVERYWHERE, None, True)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_token_file_may_come_from_any_editor(tmp_path, encoding):
    (tmp_path / "token").write_text(TOKEN + "\r\n", encoding=encoding)
    assert token_for(EVERYWHERE, tmp_path / "token", False) == TOKEN


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--token-file", "short"], "short: a token has 16 or more"),
        (["--token-file", "absent"], "absent: cannot be read"),
        (["--service-tokens", "short"], "short:1: expected an endpoint"),
        (["--allow-service", "http://user:hunter2@localhost/"], "without a password"),
        (["--allow-origin", "wiki.test"], "--allow-origin wiki.test: expected"),
        (["--allow-host", "qif.test:80"], "without a scheme or port"),
        (["--access-log", "absent/log"], "cannot be written"),
        (["--store", "."], "not a store"),
    ],
)
def test_a_wrong_option_is_explained_without_its_secret(run, options, message):
    Path("short").write_text("hunter2", encoding="utf-8")
    result = run("serve", "--port", 0, *options)
    assert (result.code, message in result.err, "hunter2" in result.err) == (2, True, False)
    assert not Path("qifkg-store").exists()


def test_a_port_in_use_is_explained(run, server):
    result = run("serve", "--port", server.port)
    assert (result.code, f"cannot listen on 127.0.0.1 port {server.port}" in result.err) == (
        2,
        True,
    )


def test_every_route_is_documented():
    pages = [(DOCS / name).read_text(encoding="utf-8") for name in ("server.md", "pages.md")]
    first_cells = " ".join(re.findall(r"(?m)^\| (`/.*?) \|", "\n".join(pages)))
    documented = set(re.findall("`(.*?)`", first_cells))
    assert documented == {re.sub(r":\w+\}", "}", route.path) for route in ROUTES}
