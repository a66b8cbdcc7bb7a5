"""Run the examples on a page of the manual, as a reader would.

| A block of | is |
|---|---|
| `console` | run, command by command. Each line shown below a command must be in its output |
| `python` | run after the page's commands, as one script with the page's other such blocks |
| `url` | fetched, from the server that the page has started |
| any language, then a file name | saved as that file |
| `text` | sample output |
| `sh` | for a checkout: CI itself runs such commands |
"""

import re
import shlex
import shutil
import socket
import subprocess
import urllib.request
from contextlib import ExitStack, suppress

import psutil

from tests.server.servers import until
from tests.store.remote.servers import free_ports

BLOCK = re.compile(r"^```(\w*) ?(\S*)\n(.*?)^```", re.DOTALL | re.MULTILINE)
#: The commands that run until they are stopped, and the port that each then listens on.
_SERVERS = {"qifkg serve": "8000", "oxigraph serve": "7878", "dask scheduler": "8786"}
_PORTS = ("8000", "8001", "7878", "8786")


def run_page(text, folder, environment):
    """Give the number of examples run. Servers listen only on loopback, and on free ports."""
    ports = dict(zip(_PORTS, map(str, free_ports(len(_PORTS))), strict=True))
    text = re.sub(r"(127\.0\.0\.1:|--port )(\d+)", lambda found: found[1] + ports[found[2]], text)
    text = text.replace("--host 0.0.0.0", "--host 127.0.0.1")
    ran, script = 0, ""
    with ExitStack() as running:
        for language, file, body in BLOCK.findall(text):
            if file:
                (folder / file).write_text(body, encoding="utf-8")
            elif language == "console":
                for step in re.split(r"(?m)^\$ ", body)[1:]:
                    _run_step(step, folder, environment, ports, running)
                    ran += 1
            elif language == "python":
                script += body
                ran += 1
            elif language == "url":
                direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
                with direct.open(body.strip()) as answer:
                    assert len(answer.readlines()) > 1, body
                ran += 1
            else:
                assert language in ("text", "sh"), f"nothing runs this block:\n{body}"
        if script:
            (folder / "snippets.py").write_text(script, encoding="utf-8")
            _run_step("python snippets.py", folder, environment, ports, running)
    return ran


def _run_step(step, folder, environment, ports, running):
    command, *shown = step.splitlines()
    program, *arguments = shlex.split(command)
    found = shutil.which(program, path=environment["PATH"])
    assert found, f"{program} is not installed"
    name = " ".join([program, *arguments[:1]])
    if name == "qifkg serve" and "--port" not in arguments:
        arguments += ["--port", ports["8000"]]
    where = {"cwd": folder, "env": environment, "stderr": subprocess.STDOUT}
    if name in (*_SERVERS, "dask worker"):
        log = running.enter_context((folder / "servers.log").open("ab"))
        process = subprocess.Popen([found, *arguments], stdout=log, **where)
        running.callback(_stop, process)
        if name in _SERVERS:
            given = arguments[arguments.index("--port") + 1] if "--port" in arguments else None
            until(lambda: _listens(process, int(given or ports[_SERVERS[name]]), command))
        return
    done = subprocess.run(
        [found, *arguments], stdout=subprocess.PIPE, encoding="utf-8", timeout=600, **where
    )
    assert done.returncode == 0, f"{command}\n{done.stdout}"
    assert set(shown) - {"…"} <= set(done.stdout.splitlines()), f"{command}\n{done.stdout}"


def _listens(process, port, command):
    assert process.poll() is None, f"{command} has ended; see servers.log"
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def _stop(process):
    family = psutil.Process(process.pid).children(recursive=True) if process.poll() is None else []
    process.kill()
    process.wait()
    for child in family:
        with suppress(psutil.NoSuchProcess):
            child.kill()
