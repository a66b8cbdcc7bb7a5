"""The unit in which values are shown."""

from typing import NamedTuple


class Unit(NamedTuple):
    name: str | None = None
    factor: float = 1.0
    offset: float = 0.0

    def of(self, si: float) -> float:
        return without_noise(si / self.factor - self.offset)


def without_noise(number: float) -> float:
    """Twelve digits undo the noise of a division, so that 0.047 m is 47 mm again."""
    return float(f"{number:.12g}")
