"""The hand-written tables in `mappings/`."""

import tomllib
from functools import cache
from typing import Any

from qifkg.data_folders import MAPPINGS


@cache
def table(name: str) -> dict[str, Any]:
    return tomllib.loads((MAPPINGS / f"{name}.toml").read_text(encoding="utf-8"))
