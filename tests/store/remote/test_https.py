"""A server behind HTTPS on loopback, with a certificate that is made here."""

import ssl
import urllib.request
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from ipaddress import ip_address

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat

from qifkg import Store
from tests.documents import plan_file, write
from tests.store.remote.servers import go_between

pytestmark = pytest.mark.usefixtures("brisk")

LOOPBACK = x509.IPAddress(ip_address("127.0.0.1"))


def certificate(path, name, days):
    """A self-signed one that ends so many days from now, in one file with its key."""
    key, now = ec.generate_private_key(ec.SECP256R1()), datetime.now(UTC)
    subject = x509.Name.from_rfc4514_string("CN=qifkg test")
    period = now - timedelta(2), now + timedelta(days)
    builder = x509.CertificateBuilder(subject, subject, key.public_key(), 1, *period)
    builder = builder.add_extension(x509.SubjectAlternativeName([name]), critical=False)
    public = builder.sign(key, hashes.SHA256()).public_bytes(Encoding.PEM)
    path.write_bytes(public + key.private_bytes(Encoding.PEM, PrivateFormat.PKCS8, NoEncryption()))
    return path


@pytest.fixture
def https(oxigraph, tmp_path, monkeypatch):
    @contextmanager
    def serve(name=LOOPBACK, days=1, trusted=True):
        path = certificate(tmp_path / "server.pem", name, days)
        if trusted:
            monkeypatch.setenv("SSL_CERT_FILE", str(path))
        tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        tls.load_cert_chain(path)
        with go_between(oxigraph, tls) as proxy:
            yield proxy

    # urlopen, which SPARQLWrapper calls, may keep the certificates of its first use.
    urllib.request.install_opener(None)
    yield serve
    urllib.request.install_opener(None)


@pytest.mark.parametrize("auth", ["none", "bearer"])
def test_a_store_is_written_and_read(run, https, tmp_path, monkeypatch, auth):
    monkeypatch.setenv("QIFKG_REMOTE_TOKEN", "token")
    with https() as proxy:
        proxy.front.auth = auth
        assert run("remote", "set", *proxy.front.options, "--take-over").code == 0
        assert run("ingest", *write(tmp_path, a=plan_file()), "--no-validate").code == 0
        assert [row["file"] for row in Store("qifkg-store").query("documents")] == ["a.qif"]
    assert "https://127.0.0.1" in run("remote", "show").err
    sent = {request.headers.get("Authorization") for request in proxy.requests}
    assert sent == {"Bearer token" if auth == "bearer" else None}


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ({"trusted": False}, "signed certificate"),
        ({"name": x509.DNSName("other.invalid")}, "mismatch"),
        ({"days": -1}, "expired"),
    ],
)
def test_nothing_is_sent_past_a_wrong_certificate(run, https, fault, cause):
    with https(**fault) as proxy:
        done = run("remote", "set", *proxy.front.options, "--take-over")
    assert (done.code, proxy.requests) == (2, [])
    assert cause in done.err
    assert "SSL_CERT_FILE" in done.err
