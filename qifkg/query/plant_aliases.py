"""The alias file, which joins the spellings of one plant."""

import codecs
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from qifkg.errors import InputError
from qifkg.name_keys import folded

#: An alias file of this name in a store's folder applies unless another is given.
DEFAULT_NAME = "plants.toml"
_EXAMPLE = '"Plant North" = ["North", "Werk Nord"]'


@dataclass(frozen=True)
class Aliases:
    names: Mapping[str, str] = field(default_factory=dict)

    def plant(self, spelling: str) -> str:
        return self.names.get(folded(spelling), spelling)


def read_aliases(path: Path) -> Aliases:
    names: dict[str, str] = {}
    for plant, spellings in _table(path).items():
        if not isinstance(spellings, list) or not all(isinstance(s, str) for s in spellings):
            raise InputError(str(path), f"{plant!r} needs a list of spellings, as in {_EXAMPLE}")
        for spelling in (plant, *spellings):
            if (other := names.setdefault(folded(spelling), plant)) != plant:
                raise InputError(str(path), f"{spelling!r} stands for {other!r} and {plant!r}")
    return Aliases(names)


def _table(path: Path) -> dict[str, object]:
    try:
        data = path.read_bytes()
        wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        return tomllib.loads(data.decode("utf-16" if wide else "utf-8-sig"))
    except OSError as error:
        raise InputError(str(path), f"cannot be read: {error.strerror}") from None
    except UnicodeDecodeError:
        raise InputError(str(path), "is not in UTF-8; save it as UTF-8") from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(str(path), f"{error}; expected lines such as {_EXAMPLE}") from None
