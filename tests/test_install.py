"""Installed outside the checkout, the package has all that it needs, and its manual is true."""

import os
import re
import shutil
import subprocess
import sys
import venv
from pathlib import Path

import pytest

from qifkg.data_folders import DATA
from tests.manual_examples import run_page

pytestmark = pytest.mark.slow

#: An installed package must not lean on these. Without bytecode, each command would start slowly.
UNSET = ("PYTHONPATH", "PYTHONDONTWRITEBYTECODE", "QIFKG_STORE", "QIFKG_TOKEN")
CLEAN = {name: value for name, value in os.environ.items() if name not in UNSET}


def call(*command, cwd):
    done = subprocess.run(
        list(map(str, command)), cwd=cwd, env=CLEAN, capture_output=True, encoding="utf-8"
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def empty_environment(folder):
    """The folder of its programs."""
    venv.create(folder / "env")
    return folder / "env" / ("Scripts" if os.name == "nt" else "bin")


def install(programs, *sources):
    pip = (sys.executable, "-m", "pip", "--python", shutil.which("python", path=programs))
    call(*pip, "install", "--quiet", "--no-compile", *sources, cwd=programs)


def test_every_example_in_the_manual_runs(tmp_path):
    """In CI from a built wheel; elsewhere, with no package index, from this environment."""
    programs, wheel, environment = Path(sys.executable).parent, None, {"PYTHONPATH": str(DATA)}
    if os.environ.get("CI"):
        call(sys.executable, "-m", "build", "--outdir", tmp_path, DATA, cwd=tmp_path)
        (wheel,) = tmp_path.glob("*.whl")
        programs, environment = empty_environment(tmp_path), {}
        install(programs, wheel)
    path = os.pathsep.join([str(programs), os.environ["PATH"]])
    environment |= CLEAN | {"PATH": path, "PYTHONUTF8": "1", "NO_PROXY": "127.0.0.1"}

    def run(page, folder):
        folder.mkdir(exist_ok=True)
        return run_page(page.read_text(encoding="utf-8"), folder, environment)

    tutorial = DATA / "docs" / "tutorial.md"
    ran = run(DATA / "README.md", tmp_path / "readme") + run(tutorial, tmp_path / "tutorial")
    if wheel:
        install(programs, f"{wheel}[cluster,pandas]", "oxigraph>=0.5.13,<0.6")
    for page in sorted(set((DATA / "docs").glob("*.md")) - {tutorial}):
        if re.search(r"(?m)^```(?!text|sh)\w", page.read_text(encoding="utf-8")):
            ran += run(page, shutil.copytree(tmp_path / "tutorial", tmp_path / "page"))
            shutil.rmtree(tmp_path / "page")
    assert ran > 60


def test_the_demo_runs_when_installed_from_git(require, tmp_path):
    require(os.environ.get("CI"), "this installs from a package index; set CI=true to run it")
    require(shutil.which("git") and (DATA / ".git").exists(), "this is not a git checkout")
    programs = empty_environment(tmp_path)
    install(programs, f"git+{DATA.as_uri()}")
    shown = call(shutil.which("qifkg", path=programs), "demo", "--results", "20", cwd=tmp_path)
    assert "plan plan-A.qif" in shown
