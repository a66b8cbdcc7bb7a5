"""These tests use a store as those of the archive do."""

from tests.archive.conftest import home, no_waiting_for_the_disk, store

__all__ = ["home", "no_waiting_for_the_disk", "store"]
