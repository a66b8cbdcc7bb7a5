"""The histories that the laws are held to. `QIFKG_SEEDS=100-130` chooses others."""

import os

import pytest

from tests.tiers import slow_but_the_first

#: Together they have every kind of event. The first, for the fast tier, has most of them.
SEEDS = [105, 59, 111]
if chosen := os.environ.get("QIFKG_SEEDS"):
    first, _, last = chosen.partition("-")
    SEEDS = list(range(int(first), int(last or first) + 1))

one_fast_seed = pytest.mark.parametrize("seed", slow_but_the_first(SEEDS))
every_seed = pytest.mark.parametrize("seed", SEEDS)
