"""Real servers on loopback, and plain HTTP to talk to them."""

import http.client
import json
import os
import re
import subprocess
import sys
import threading
import time
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import urlencode

import psutil

TOKEN = "correct-horse-battery-staple"
BEARER = {"Authorization": f"Bearer {TOKEN}"}
BROWSER = {"Accept": "text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8"}
FORM = {"Content-Type": "application/x-www-form-urlencoded"}
DIRECT = {"Content-Type": "application/sparql-query"}
#: Takes for ever in constant memory, even if the store holds only the ontology.
RUNAWAY = "SELECT (COUNT(*) AS ?n) { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i }"
#: Ctrl-C reaches every process of a console on Windows, and can be sent only from within it.
CTRL_C = """
import ctypes, sys
kernel = ctypes.WinDLL("kernel32")
kernel.FreeConsole()
assert kernel.AttachConsole(int(sys.argv[1]))
kernel.SetConsoleCtrlHandler(None, True)
assert kernel.GenerateConsoleCtrlEvent(0, 0)
"""
OWN_CONSOLE = {"creationflags": subprocess.CREATE_NO_WINDOW} if psutil.WINDOWS else {}


def until(condition, seconds=60):
    """The first true value of `condition()`."""
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.02)
    return found


@dataclass
class Reply:
    status: int
    headers: http.client.HTTPMessage
    body: bytes

    @property
    def text(self):
        return self.body.decode()

    @property
    def media_type(self):
        return self.headers.get_content_type()

    @property
    def rows(self):
        assert self.status == 200, self.text
        found = json.loads(self.body)
        names = found["head"]["vars"]
        bindings = found["results"]["bindings"]
        return [tuple(row.get(name, {}).get("value") for name in names) for row in bindings]

    @property
    def values(self):
        return [value for (value,) in self.rows]


@dataclass
class Server:
    process: subprocess.Popen
    port: int
    store: Path
    #: Holds its log and its temporary files.
    folder: Path

    @property
    def url(self):
        return f"http://127.0.0.1:{self.port}"

    @property
    def endpoint(self):
        return self.url + "/sparql"

    @property
    def log(self):
        return (self.folder / "log").read_text(encoding="utf-8")

    def connect(self):
        return closing(http.client.HTTPConnection("127.0.0.1", self.port, timeout=90))

    def request(self, method, path, body=None, headers=None):
        with self.connect() as connection:
            connection.request(method, path, body, headers or {})
            response = connection.getresponse()
            return Reply(response.status, response.headers, response.read())

    def get(self, path, parameters=None, headers=None):
        query = "?" + urlencode(parameters, doseq=True) if parameters else ""
        return self.request("GET", path + query, None, headers)

    def query(self, text, headers=None):
        return self.request("POST", "/sparql", text.encode(), DIRECT | (headers or {}))

    def workers(self):
        found = set()
        for child in psutil.Process(self.process.pid).children(recursive=True):
            with suppress(psutil.Error, OSError):
                if "--multiprocessing-fork" in child.cmdline():
                    found.add(child)
        return found

    def stop(self):
        """Ask it to stop. On Windows `terminate` would kill it."""
        if psutil.WINDOWS:
            subprocess.run([sys.executable, "-c", CTRL_C, str(self.process.pid)], check=True)
        else:
            self.process.terminate()

    def kill(self):
        self.process.kill()

    def spooled(self):
        return [path for path in self.folder.glob("qifkg-results-*/**/*") if path.is_file()]


@contextmanager
def serving(store, folder, *options, token=None):
    folder.mkdir(parents=True, exist_ok=True)
    environment = {k: v for k, v in os.environ.items() if k != "QIFKG_TOKEN"}
    environment |= {"TMPDIR": str(folder)} | ({"QIFKG_TOKEN": token} if token else {})
    command = [sys.executable, "-m", "qifkg", "serve", "--store", store, "--port", 0, *options]
    with (folder / "log").open("wb") as log:
        process = subprocess.Popen([*map(str, command)], stderr=log, env=environment, **OWN_CONSOLE)
    server = Server(process, 0, Path(store), folder)

    def announced():
        assert process.poll() is None, server.log
        return re.search(r"http://127\.0\.0\.1:(\d+)/sparql", server.log)

    try:
        server.port = int(until(announced)[1])
        yield server
    finally:
        process.terminate()
        try:
            process.wait(30)
        finally:
            process.kill()


class _Mock(BaseHTTPRequestHandler):
    """Another site's endpoint, which misbehaves as its path says and notes who calls it."""

    def do_POST(self):
        query = self.rfile.read(int(self.headers.get("Content-Length", 0))).decode()
        self.server.calls.append((self.path, query))
        body = b'{"head":{"vars":["x"]},"results":{"bindings":[{"x":{"type":"literal","value":"1"}}'
        body += b"" if self.path == "/cut" else b"]}}"
        self.send_response(int(self.path[1:]) if self.path[1:].isdigit() else 200)
        self.send_header("Location", "/forbidden")
        self.send_header("Content-Type", "application/sparql-results+json")
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

    do_GET = do_POST

    def log_message(self, *arguments):
        pass


@contextmanager
def mock_endpoint():
    with ThreadingHTTPServer(("127.0.0.1", 0), _Mock) as server:
        server.calls, server.url = [], f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield server
        server.shutdown()
