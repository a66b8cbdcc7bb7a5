"""Installed outside the checkout, the package has all that it needs."""

import os
import shutil
import subprocess
import sys
import venv

import pytest

from qifkg.data_folders import DATA


def call(*command, cwd):
    environment = {k: v for k, v in os.environ.items() if k not in ("PYTHONPATH", "QIFKG_STORE")}
    done = subprocess.run(
        list(map(str, command)), cwd=cwd, env=environment, capture_output=True, encoding="utf-8"
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize("route", ["wheel", "git"])
def test_the_demo_runs_in_an_empty_environment(route, require, tmp_path):
    require(os.environ.get("CI"), "this installs from a package index; set CI=true to run it")
    require(shutil.which("git") and (DATA / ".git").exists(), "this is not a git checkout")
    source = f"git+{DATA.as_uri()}"
    if route == "wheel":
        call(sys.executable, "-m", "build", "--outdir", tmp_path, DATA, cwd=tmp_path)
        (source,) = tmp_path.glob("*.whl")
    venv.create(tmp_path / "env")
    programs = tmp_path / "env" / ("Scripts" if os.name == "nt" else "bin")
    pip = (sys.executable, "-m", "pip", "--python", shutil.which("python", path=programs))
    call(*pip, "install", "--quiet", "--no-compile", source, cwd=tmp_path)
    shown = call(shutil.which("qifkg", path=programs), "demo", "--results", "20", cwd=tmp_path)
    assert "plan plan-A.qif" in shown
