"""File names that are safe on every system, and the paths that documents write."""

import re
from unicodedata import normalize
from urllib.parse import unquote

_UNSAFE = re.compile(r'[<>:"/\\|?*\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff]|^\s|[\s.]$')
_DEVICE = re.compile(r"(?i)(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[0-9¹²³]) *(\.|$)")
_SCHEME = re.compile(r"(?i)[a-z][a-z0-9+.-]+:")
_DRIVE = re.compile(r"(?i)/?([a-z]:)")
#: Bytes. File systems allow 255, and Windows little more for a whole path.
_LONGEST = 150


def safe_name(name: str) -> str:
    """One step of a path, which Windows too takes as a plain file in the folder meant."""
    name = _UNSAFE.sub("_", normalize("NFC", name)) or "_"
    if _DEVICE.match(name):
        name = "_" + name
    data = name.encode()
    if len(data) > _LONGEST:
        name = (data[: _LONGEST - 21] + b"~" + data[-20:]).decode(errors="ignore")
    return name


def folded(name: str) -> str:
    """Names for which this is equal are one name on Windows or macOS."""
    return normalize("NFC", name).casefold()


def paths_in(uri: str) -> list[str]:
    """The paths that a URI may mean, with `/`: as written, then decoded. None for a web address."""
    path = uri.replace("\\", "/")
    if path.lower().startswith("file:"):
        path = re.sub(r"(?i)^//(localhost)?(?=/)", "", path[5:])
    elif not path or _SCHEME.match(path):
        return []
    if drive := _DRIVE.match(path):
        path = path[drive.start(1) :]
    return list(dict.fromkeys([path, unquote(path).replace("\\", "/")]))


def is_relative(path: str) -> bool:
    return not (path.startswith("/") or _DRIVE.match(path))
