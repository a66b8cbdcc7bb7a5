"""Windows, macOS and disks without hard links, mostly by imitating what they do."""

import errno
import io
import os
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path
from xml.etree import ElementTree

import pyoxigraph as ox
import pytest
from packaging.requirements import Requirement

from qifkg import Store, platforms, verify_bag
from qifkg.data_folders import DATA
from qifkg.store.index import checkpoints, embedded
from qifkg.store.index.process_pool import Pool
from qifkg.store.reader import open_index
from qifkg.store.record.folder import StoreFolder
from tests.documents import plan_file, results_file, stored_quads, write

pytestmark = pytest.mark.usefixtures("core_ontology_only")


def refusing(number):
    def refuse(*_, **__):
        raise OSError(number, os.strerror(number))

    return refuse


@pytest.fixture
def files(tmp_path):
    return write(tmp_path / "in", plan=plan_file(), taken=results_file())


@pytest.mark.slow
def test_a_disk_without_hard_links(run, files, monkeypatch):
    class WithoutBackup:
        def __init__(self, *path):
            self._store = ox.Store(*path)

        def __getattr__(self, name):
            return refusing(errno.EPERM) if name == "backup" else getattr(self._store, name)

    class Oxigraph:
        Store, NamedNode, RdfFormat = WithoutBackup, ox.NamedNode, ox.RdfFormat

    Store("linked").ingest(files)
    monkeypatch.setattr(os, "link", refusing(errno.EPERM))
    monkeypatch.setattr(embedded, "ox", Oxigraph)
    assert [run("ingest", file).code for file in files] == [0, 0]
    assert stored_quads("qifkg-store") == stored_quads("linked")
    assert run("retrieve", "plan.qif").out == plan_file()
    assert (run("archive", "export", "bag").code, run("check").code) == (0, 0)


@pytest.mark.parametrize(
    ("path", "expected"),
    [
        (r"C:\a/b\..\c", r"\\?\C:\a\c"),
        (r"\\server\share\a", r"\\?\UNC\server\share\a"),
        (r"\\?\C:\a", r"\\?\C:\a"),
    ],
)
def test_the_extended_form_of_a_path(path, expected):
    assert platforms.extended(path) == expected


@pytest.mark.posix("this imitates the limit with POSIX paths")
def test_paths_beyond_260_characters(run, tmp_path, monkeypatch):
    """POSIX keeps two slashes at the start of a path, so they can stand for Windows' prefix."""

    def limited(real):
        def call(*arguments, **options):
            for path in (os.fspath(a) for a in arguments if isinstance(a, str | Path)):
                if len(os.path.abspath(path)) > 259 and not path.startswith("//"):  # noqa: PTH100
                    raise FileNotFoundError(errno.ENOENT, "The path is too long", path)
            return real(*arguments, **options)

        return call

    name = "n" * 140
    write(tmp_path / "in", **{name: plan_file()})
    deep = tmp_path / ("d" * (170 - len(str(tmp_path))))
    deep.mkdir()
    monkeypatch.setattr(platforms, "WINDOWS", True)
    monkeypatch.setattr(platforms, "extended", lambda path: "//" + path.lstrip("/"))
    for function in ("open", "stat", "mkdir", "replace", "rename", "unlink", "listdir", "scandir"):
        monkeypatch.setattr(os, function, limited(getattr(os, function)))
    monkeypatch.setattr(io, "open", limited(io.open))
    monkeypatch.setattr("builtins.open", limited(open))
    monkeypatch.setenv("QIFKG_STORE", str(deep / "store"))
    for command in (
        ["ingest", "in", "--no-validate"],
        ["archive", "export", deep / "bag"],
        ["archive", "import", deep / "bag", "--no-validate", "--store", deep / "other"],
        ["retrieve", f"{name}.qif", "-o", deep],
        ["retrieve", f"{name}.qif", "--with-dependencies", "-o", deep / "all"],
        ["check", "--salvage", deep / "saved"],
        ["check", "--quick"],
        ["remove", f"{name}.qif"],
    ):
        done = run(*command)
        assert done.code == 0, done.err
    assert verify_bag(deep / "bag").documents == 1
    with pytest.raises(FileNotFoundError, match="too long"):
        (deep / f"{name}.qif").read_bytes()


def test_a_file_that_a_virus_scanner_holds_for_a_moment(run, files, monkeypatch):
    held = []

    def every_other_time(real):
        def call(path, *arguments, **options):
            held.append(path)
            if held.count(path) % 2:
                raise PermissionError(errno.EACCES, "The file is being used by another process")
            return real(path, *arguments, **options)

        return call

    monkeypatch.setattr(platforms, "_PAUSES", (0, 0))
    for method in ("replace", "rename"):
        monkeypatch.setattr(Path, method, every_other_time(getattr(Path, method)))
    assert run("ingest", *files, "--no-validate").code == 0
    assert run("archive", "export", "bag").code == 0
    assert run("retrieve", "plan.qif", "-o", "copy.qif").code == 0
    assert len(set(held)) > 8
    monkeypatch.setattr(Path, "replace", refusing(errno.EACCES))
    done = run("retrieve", "plan.qif", "-o", "copy.qif")
    assert (done.code, "cannot be written" in done.err) == (2, True)


@pytest.mark.parametrize("imitated", [False, True])
def test_ingest_while_a_reader_keeps_deleted_names_in_their_folder(tmp_path, monkeypatch, imitated):
    """Wine keeps every deleted hard link of an open file; so Windows may, on some disks."""
    unlink, folder = os.unlink, StoreFolder(tmp_path / "store")

    def unlink_but_for_links(path, **options):
        if not str(path).endswith(".sst") or os.stat(path, **options).st_nlink < 2:  # noqa: PTH116
            unlink(path, **options)

    def add(number):
        file = write(tmp_path / "in", **{f"plan{number}": plan_file(number)})
        assert Store(folder.path).ingest(file, validate=False).ok

    add(1)
    with open_index(folder) as index, monkeypatch.context() as patch:
        if imitated:
            patch.setattr(os, "unlink", unlink_but_for_links)
        add(2)
        add(3)
        assert len(list(index.query("SELECT * { ?d a kg:Document }"))) == 1
    del index
    add(4)
    assert len(Store(folder.path).query("documents")) == 4
    held = {file.parent for file in folder.index.rglob("*.sst")}
    assert held == {checkpoints.path_of(folder, checkpoints.current(folder).name)}
    assert list(folder.index.glob("work*")) == []


def runtime_in_use():
    """The folder of the Visual C++ runtime that this process has loaded with Oxigraph."""
    import _winapi
    import ctypes

    return Path(_winapi.GetModuleFileName(ctypes.WinDLL("msvcp140.dll")._handle)).parent


HERE_AND_IN_A_WORKER = """
from qifkg.store.index.process_pool import Pool
from tests.test_platforms import runtime_in_use
with Pool(1).start() as workers:
    print(runtime_in_use(), workers.submit(runtime_in_use).result(), sep="\\n")
"""


@pytest.mark.windows("only Windows looks for DLLs")
@pytest.mark.parametrize("place", ["venv", "user"])
def test_the_runtime_that_pip_installed_is_found_in_workers_too(tmp_path, place):
    base, venv, home = tmp_path / "base", tmp_path / "venv", tmp_path / place
    for folder in (base, venv / "Scripts", tmp_path / "user"):
        folder.mkdir(parents=True)
    for pattern in ("python.exe", "python3*.dll", "vcruntime140*.dll"):
        for file in Path(sys.base_prefix).glob(pattern):
            shutil.copy(file, base)
    shutil.copy(runtime_in_use() / "msvcp140.dll", home)
    (venv / "pyvenv.cfg").write_text(f"home = {base}\n", encoding="utf-8")
    # This is how the python.exe of a virtual environment starts the real one.
    launched = {"__PYVENV_LAUNCHER__": str(venv / "Scripts/python.exe")}
    paths = {"PYTHONPATH": os.pathsep.join(sys.path), "PYTHONUSERBASE": str(tmp_path / "user")}
    done = subprocess.run(
        [base / "python.exe", "-c", HERE_AND_IN_A_WORKER],
        env=os.environ | launched | paths,
        capture_output=True,
        text=True,
    )
    assert list(map(Path, done.stdout.splitlines())) == [home, home], done.stderr


def test_a_missing_visual_c_runtime(tmp_path, files):
    (tmp_path / "pyoxigraph.py").write_text(
        "raise ImportError('DLL load failed while importing pyoxigraph', name='pyoxigraph')"
    )
    path = os.pathsep.join([str(tmp_path), *sys.path])
    done = subprocess.run(
        [sys.executable, "-m", "qifkg", "ingest", *files],
        env={**os.environ, "PYTHONPATH": path},
        cwd=tmp_path,
        capture_output=True,
        text=True,
    )
    assert (done.returncode, "Traceback" in done.stderr) == (2, False)
    assert "Visual C++ runtime" in done.stderr


WITHOUT_SHACL = """
import sys
sys.modules["shacl"] = None
from qifkg.cli.app import main
main()
"""


def test_pyshacl_validates_where_the_default_engine_is_not_installed(run, tmp_path):
    write("in", plan=plan_file(), taken=results_file().replace("10.05", "ten"))

    def without(*arguments):
        command = [sys.executable, "-c", WITHOUT_SHACL, *arguments]
        return subprocess.run(command, capture_output=True, text=True)

    expected, done = run("validate", "in"), without("validate", "in")
    assert (done.returncode, done.stdout.splitlines()) == (1, expected.out.splitlines())
    assert "ten" in done.stdout
    assert without("ingest", "in", "--store", "other").returncode == run("ingest", "in").code
    assert list(Store("other").query("findings")) == list(Store("qifkg-store").query("findings"))


@pytest.mark.parametrize(
    ("system", "machine", "wanted"),
    [("win32", "ARM64", False), ("win32", "AMD64", True), ("darwin", "arm64", True)],
)
def test_only_windows_on_arm_is_installed_without_the_default_engine(system, machine, wanted):
    project = tomllib.loads((DATA / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    (shacl,) = (each for each in map(Requirement, project["dependencies"]) if each.name == "shacl")
    assert shacl.marker.evaluate({"sys_platform": system, "platform_machine": machine}) == wanted


def test_a_closed_pipe_that_is_called_einval(run, files, monkeypatch):
    class Closed(io.StringIO):
        write = writelines = refusing(errno.EINVAL)

    monkeypatch.setattr(sys, "stdout", Closed())
    done = run("query", "--list")
    assert (done.code, done.err) == (141, "")


def test_a_pool_on_windows_has_at_most_61_workers(monkeypatch):
    monkeypatch.setattr(platforms, "WINDOWS", True)
    assert (Pool(128).jobs, Pool(8).jobs) == (61, 8)


@pytest.mark.posix("Windows has no fcntl")
def test_macos_is_told_to_empty_the_cache_of_the_disk(files, tmp_path, monkeypatch):
    import fcntl

    full, plain = [], []
    monkeypatch.setattr(fcntl, "F_FULLFSYNC", 51, raising=False)
    monkeypatch.setattr(fcntl, "fcntl", lambda fd, _: full.append(os.fstat(fd).st_ino))
    monkeypatch.setattr(os, "fsync", plain.append)
    Store(tmp_path / "store").ingest(files[0], validate=False)
    record = [tmp_path / "store/log.jsonl", *tmp_path.glob("store/originals/*/*")]
    assert ({path.stat().st_ino for path in record} < set(full), plain) == (True, [])
    monkeypatch.setattr(fcntl, "fcntl", refusing(errno.ENOTSUP))
    platforms.sync(1)
    assert plain == [1]


@pytest.mark.posix("Windows allows no such names")
def test_control_characters_in_file_names_reach_no_terminal(run, tmp_path):
    name = "a\x1b[2J\x07\n\x9bb"
    faulty = results_file().replace("10.05", "ten")
    write(tmp_path, plan=plan_file(), **{name: faulty, name + "2": "<broken"})
    Store("qifkg-store").ingest(["plan.qif", f"{name}.qif"])
    for command in (
        ["validate", f"{name}.qif"],
        ["validate", f"{name}2.qif"],
        ["ingest", f"{name}2.qif"],
        ["fair", "SN-1", "--part", "none", "-o", "forms.xlsx"],
        ["trace", "SN-1", "--format", "graphml"],
        ["remove", "plan.qif"],
        ["remove", f"{name}.qif"],
    ):
        done = run(*command)
        assert "a\\x1b[2J\\x07" in done.out + done.err, command
        assert not set("\x1b\x07\x9b") & set(done.out + done.err), command
        if "graphml" in command:
            assert ElementTree.fromstring(done.out.encode()).tag.endswith("graphml")
