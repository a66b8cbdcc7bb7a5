"""Real SPARQL servers on loopback, and a go-between that misbehaves on request."""

import http.client
import shutil
import socket
import subprocess
import sysconfig
import threading
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import unquote_plus

from qifkg.store.remote.remote_settings import Remote
from tests.server.servers import until

OXIGRAPH = shutil.which("oxigraph", path=sysconfig.get_path("scripts"))
VIRTUOSO = shutil.which("virtuoso-t")
#: The account that every new Virtuoso database has.
VIRTUOSO_LOGIN = {"QIFKG_REMOTE_USER": "dba", "QIFKG_REMOTE_PASSWORD": "dba"}


@dataclass
class Server:
    port: int
    paths: tuple = ("query", "update", "store")
    auth: str = "none"
    scheme: str = "http"

    @property
    def remote(self):
        root = f"{self.scheme}://127.0.0.1:{self.port}"
        return Remote(*(f"{root}/{path}" for path in self.paths), self.auth)

    @property
    def options(self):
        remote = self.remote
        urls = ["--query", remote.query, "--update", remote.update]
        return [*urls, "--graph-store", remote.graph_store, "--auth", self.auth, "--jobs", 1]


def free_ports(count):
    sockets = [socket.create_server(("127.0.0.1", 0)) for _ in range(count)]
    ports = [each.getsockname()[1] for each in sockets]
    for each in sockets:
        each.close()
    return ports


@contextmanager
def _running(command, folder, ready):
    log = folder / "output"
    with log.open("wb") as output:
        process = subprocess.Popen(command, cwd=folder, stdout=output, stderr=output)

    def started():
        said = log.read_text(encoding="utf-8", errors="replace")
        assert process.poll() is None, said
        return ready in said

    try:
        until(started, 120)
        yield
    finally:
        process.kill()
        process.wait()


@contextmanager
def oxigraph(folder, union=True):
    (port,) = free_ports(1)
    command = [OXIGRAPH, "serve", "--bind", f"127.0.0.1:{port}"]
    with _running(command + ["--union-default-graph"] * union, folder, "Listening"):
        yield Server(port)


@contextmanager
def virtuoso(folder):
    sql_port, http_port = free_ports(2)
    settings = Path(__file__).with_name("virtuoso.ini").read_text(encoding="utf-8")
    settings = settings.format(sql_port=sql_port, http_port=http_port)
    (folder / "virtuoso.ini").write_text(settings, encoding="utf-8")
    with _running([VIRTUOSO, "-f", "-c", "virtuoso.ini"], folder, "Server online"):
        yield Server(http_port, ("sparql", "sparql-auth", "sparql-graph-crud-auth"), "digest")


@dataclass
class Reply:
    status: int
    body: bytes = b""
    headers: dict = field(default_factory=dict)
    #: What Content-Length claims, if not the truth; False to leave it out.
    length: int | None = None


class Request(BaseHTTPRequestHandler):
    def do_POST(self):
        self.body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        self.server.requests.append(self)
        reply = self.server.behave(self)
        if reply is None:
            return
        self.send_response(reply.status)
        for name, value in reply.headers.items():
            self.send_header(name, value)
        if reply.length is not False:
            self.send_header("Content-Length", str(reply.length or len(reply.body)))
        with suppress(ConnectionError):
            self.end_headers()
            self.wfile.write(reply.body)

    do_PUT = do_GET = do_POST

    @property
    def text(self):
        return unquote_plus(self.path + " " + self.body.decode())

    def forward(self):
        port = self.server.behind.port
        with closing(http.client.HTTPConnection("127.0.0.1", port)) as connection:
            connection.request(self.command, self.path, self.body, dict(self.headers))
            response = connection.getresponse()
            kept = ("Content-Type", "WWW-Authenticate", "X-SPARQL-MaxRows")
            headers = {name: response.headers[name] for name in kept if name in response.headers}
            return Reply(response.status, response.read(), headers)

    def log_message(self, *arguments):
        pass


@contextmanager
def go_between(behind, tls=None):
    """Its `behave(request)` gives a Reply, or None to hang up. `front` is its address."""
    with ThreadingHTTPServer(("127.0.0.1", 0), Request) as proxy:
        proxy.behind, proxy.behave, proxy.requests = behind, Request.forward, []
        if tls:
            proxy.socket = tls.wrap_socket(proxy.socket, server_side=True)
        proxy.front = Server(proxy.server_port, behind.paths, behind.auth, "http" + "s" * bool(tls))
        threading.Thread(target=proxy.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield proxy
        finally:
            proxy.shutdown()
