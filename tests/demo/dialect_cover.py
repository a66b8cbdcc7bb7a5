"""A few dialects among which each value of an option meets each value of every other."""

from qifkg.demo.dialects.dialect import OPTIONS, Dialect

COVER = [
    Dialect(
        resources,
        times,
        OPTIONS["files"][(row + column) % 3],
        OPTIONS["plan"][(row + column) % 2],
        OPTIONS["paths"][(row + column // 2) % 2],
    )
    for row, resources in enumerate(OPTIONS["resources"])
    for column, times in enumerate(OPTIONS["times"])
]
