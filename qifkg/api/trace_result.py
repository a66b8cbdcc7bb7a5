"""A trace, as Python programs get it."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

from qifkg.notebook.display import MOST_SVG, Block, Displayed, Picture, Sentences, Table, clipped
from qifkg.plain_text import plural
from qifkg.trace import thread

if TYPE_CHECKING:
    import networkx

#: With more, laying the picture out takes long.
_MOST_NODES = 20_000


@dataclass(frozen=True, repr=False)
class Trace(Displayed, thread.Trace):
    """The digital thread of each thing that a key names.

    Attributes:
        key: What was asked for.
        files: The names of the files that the threads run through.
    """

    def to_networkx(self) -> "networkx.DiGraph[str]":
        """A directed graph whose edges run downstream and have a `relation`.

        Its nodes are IRIs with `role`, `label`, `file`, `id`, `status`, `conformance` and `start`.
        A part's records also have its `disposition`, `open_failures` and `conflicts`.
        """
        return super().to_networkx()

    def _headline(self) -> str:
        failed = sum(n.role == "measurement" and n.failed_or_outside for n in self.nodes.values())
        parts = sum(bool(part.open_failures) for part in self.parts)
        return (
            f"{clipped(self.key, 80)}: {plural(len(self.threads), 'thread')}, "
            f"{plural(len(self.nodes), 'node')} in {plural(len(self.files), 'file')}; "
            f"{plural(failed, 'measurement')} failed or out of tolerance"
        ) + (f"; {plural(parts, 'part')} with an open failure" if parts else "")

    def _blocks(self) -> Iterator[Block]:
        from qifkg.trace.picture import trace_svg

        if len(self.nodes) <= _MOST_NODES and len(svg := trace_svg(self)) <= MOST_SVG:
            yield Picture(f"The thread of {self.key}", svg)
            yield Sentences("", ["The picture sums the thread up; to_networkx() has every node."])
            return
        counts = Counter(node.role for node in self.nodes.values()).most_common()
        rows = [{"role": role, "nodes": count} for role, count in counts]
        yield Table("Too large to draw; to_networkx() has every node", ("role", "nodes"), rows)
