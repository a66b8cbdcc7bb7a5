"""A seeded generator of synthetic QIF 3.0 archives, for the demo, the tests and the benchmarks."""

from qifkg.demo.archive_writer import write_archive
from qifkg.demo.schedule import FAULTS
from qifkg.demo.truth import Archive

__all__ = ["FAULTS", "Archive", "write_archive"]
