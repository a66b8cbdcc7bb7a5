"""Place the nodes of an acyclic graph in rows, so that edges run down and pass between boxes."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise
from statistics import fmean

import networkx

#: A node, or the place where an edge from one node to another passes a row.
Spot = int | tuple[int, int, int]

_SWEEPS = 8


@dataclass(frozen=True)
class Layout:
    #: The middle of each spot across, and its row.
    places: dict[Spot, tuple[float, int]]
    routes: list[list[Spot]]
    width: float
    rows: int


def lay_out(graph: "networkx.DiGraph[int]", box: float, gap: float) -> Layout:
    row_of: dict[Spot, int] = {}
    order = list(networkx.topological_sort(graph))
    for node in order:
        row_of[node] = max((row_of[up] + 1 for up in graph.predecessors(node)), default=0)
    for node in reversed(order):
        row_of[node] = min((row_of[down] - 1 for down in graph[node]), default=row_of[node])
    routes: list[list[Spot]] = []
    for up, down in sorted(graph.edges):
        passes = {(up, down, row): row for row in range(row_of[up] + 1, row_of[down])}
        row_of.update(passes.items())
        routes.append([up, *passes, down])
    rows: list[list[Spot]] = [[] for _ in range(max(row_of.values()) + 1)]
    for spot, row in row_of.items():
        rows[row].append(spot)
    widths = {spot: (box if isinstance(spot, int) else 0) + gap for spot in row_of}
    width = max(sum(widths[spot] for spot in row) for row in rows)
    across = _untangled(rows, routes, widths, width)
    return Layout({spot: (across[spot], row_of[spot]) for spot in row_of}, routes, width, len(rows))


def _untangled(
    rows: list[list[Spot]], routes: list[list[Spot]], widths: dict[Spot, float], width: float
) -> dict[Spot, float]:
    """Sweep down and up in turn, moving each spot towards its neighbours in the row before."""
    above: dict[Spot, list[Spot]] = defaultdict(list)
    below: dict[Spot, list[Spot]] = defaultdict(list)
    for up, down in (pair for route in routes for pair in pairwise(route)):
        above[down].append(up)
        below[up].append(down)
    across = {spot: width / 2 + at for row in rows for at, spot in enumerate(row)}
    for sweep in range(_SWEEPS):
        neighbours = below if sweep % 2 else above
        for row in reversed(rows) if sweep % 2 else rows:
            wanted = {s: fmean(across[n] for n in neighbours[s] or [s]) for s in row}
            row.sort(key=wanted.__getitem__)
            across |= _spread(row, wanted, widths, width)
    return across


def _spread(
    row: list[Spot], wanted: dict[Spot, float], widths: dict[Spot, float], width: float
) -> dict[Spot, float]:
    """Places as near to the wanted ones as the row's order and the picture's edges allow."""
    runs: list[list[float]] = []
    offsets = []
    used = 0.0
    for spot in row:
        offsets.append(used + widths[spot] / 2)
        used += widths[spot]
        runs.append([wanted[spot] - offsets[-1]])
        while len(runs) > 1 and fmean(runs[-2]) > fmean(runs[-1]):
            runs[-2:] = [runs[-2] + runs[-1]]
    shifts = [min(max(fmean(run), 0), width - used) for run in runs for _ in run]
    return {spot: offset + shift for spot, offset, shift in zip(row, offsets, shifts, strict=True)}
