"""What differs among Windows, macOS and Linux, and among their disks."""

import errno
import ntpath
import os
import secrets
import site
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

_Result = TypeVar("_Result")

WINDOWS = sys.platform == "win32"
#: Ends the name of a file that is not whole yet, and holds nothing of value.
PARTIAL = ".partial"
#: Characters. Windows takes no longer path of a folder unless it is in the extended form.
LONGEST_PATH = 247

_EXTENDED = "\\\\?\\"
#: Windows waits for at most 63 handles at once, and a pool needs two of its own.
_MOST_WORKERS = 61
#: Seconds between tries, five in all.
_PAUSES = (0.01, 0.02, 0.04, 0.08, 0.15, 0.3, 0.4, 1.0, 1.0, 2.0)


def long_path(path: Path, room: int = LONGEST_PATH) -> Path:
    """The path in a form that Windows still takes when `room` more characters are added."""
    if not WINDOWS:
        return path
    absolute = os.path.abspath(path)  # noqa: PTH100 (the extended form allows no `..`)
    return Path(extended(absolute)) if len(absolute) + room > LONGEST_PATH else path


def extended(absolute: str) -> str:
    """The form of a Windows path that may pass 260 characters."""
    if absolute.startswith((_EXTENDED, "\\\\.\\")):
        return absolute
    plain = ntpath.normpath(absolute)
    return f"{_EXTENDED}UNC{plain[1:]}" if plain.startswith("\\\\") else _EXTENDED + plain


def patiently(action: Callable[[], _Result]) -> _Result:
    """Try again for a few seconds: on Windows, a virus scanner or a reader may hold a file."""
    for pause in _PAUSES:
        try:
            return action()
        except PermissionError:
            time.sleep(pause)
    return action()


def sync(descriptor: int) -> None:
    """Wait until what was written is on the disk. On macOS, fsync leaves it in the disk's cache."""
    if sys.platform != "win32":
        import fcntl

        if full := getattr(fcntl, "F_FULLFSYNC", None):
            # Shares and some file systems refuse this.
            with suppress(OSError):
                fcntl.fcntl(descriptor, full)
                return
    os.fsync(descriptor)


def is_writable(folder: Path) -> bool:
    """Found by trying, because `os.access` calls every folder on Windows writable."""
    probe = folder / (secrets.token_hex(8) + PARTIAL)
    try:
        probe.open("xb").close()
    except OSError as error:
        return error.errno not in (errno.EACCES, errno.EPERM, errno.EROFS)
    with suppress(OSError):
        probe.unlink()
    return True


def has_hard_links(file: Path) -> bool:
    """Whether the disk of this file has them. exFAT and some shares do not."""
    probe = file.with_name(secrets.token_hex(8) + PARTIAL)
    try:
        os.link(file, probe)
    except OSError:
        return False
    with suppress(OSError):
        probe.unlink()
    return True


def is_closed_pipe(error: OSError) -> bool:
    """For an error in writing to standard output. Windows calls a closed pipe EINVAL."""
    return isinstance(error, BrokenPipeError) or (
        error.errno == errno.EINVAL and error.filename is None
    )


def worker_count(wanted: int) -> int:
    """As many of the wanted processes as one pool can hold."""
    return min(wanted, _MOST_WORKERS) if WINDOWS else wanted


def find_runtime() -> None:
    """Let compiled libraries find the Visual C++ runtime that pip has installed.

    `msvc-runtime` puts it at the top of a virtual environment, or with `--user` in the user's
    folder of Python. Windows looks only beside the real python.exe, which is in neither.
    """
    if sys.platform == "win32":
        for folder in (sys.prefix, site.getuserbase()):
            if Path(folder, "msvcp140.dll").is_file():
                os.add_dll_directory(folder)


def missing_runtime(error: ImportError) -> str | None:
    """What to tell a user whose Windows cannot load a compiled library; None for other errors."""
    if "DLL load failed" not in str(error):
        return None
    return (
        f"the library {error.name or 'that qifkg needs'} cannot be loaded ({error}). Most likely "
        "this Windows lacks the Microsoft Visual C++ runtime: install Microsoft's Visual C++ "
        "Redistributable, or run `python -m pip install msvc-runtime`"
    )
