"""Lay out the diagram of the core that `diagram.toml` describes."""

import tomllib
from dataclasses import dataclass
from pathlib import Path

_LINE_HEIGHT = 15


@dataclass(frozen=True)
class Box:
    name: str
    subject: str
    lines: list[list[str]]
    x: int
    y: int

    @property
    def width(self) -> int:
        """An estimate, for the reader's fonts are not known."""
        longest = max((len(", ".join(line)) for line in self.lines), default=0)
        return round(max(7.8 * len(self.name), 6.4 * longest)) + 26

    @property
    def height(self) -> int:
        return 32 + _LINE_HEIGHT * len(self.lines)

    def edge_towards(self, other: "Box") -> tuple[int, int]:
        across, down = other.x - self.x, other.y - self.y
        share = 0.5 / max(abs(across) / self.width, abs(down) / self.height)
        return round(self.x + across * share), round(self.y + down * share)


@dataclass(frozen=True)
class Arrow:
    start: Box
    name: str
    end: Box


@dataclass(frozen=True)
class Diagram:
    size: list[int]
    boxes: list[Box]
    arrows: list[Arrow]


def core_diagram() -> Diagram:
    table = tomllib.loads(Path(__file__).with_name("diagram.toml").read_text(encoding="utf-8"))
    boxes = {
        name: Box(name, box["subject"], [line.split() for line in box.get("has", ())], *box["at"])
        for name, box in table["boxes"].items()
    }
    arrows = [
        Arrow(boxes[start], name, boxes[end])
        for start, ends in table["arrows"].items()
        for name, end in ends.items()
    ]
    return Diagram(table["size"], list(boxes.values()), arrows)
