"""Marks for sweeps, of which `make test` runs one case and `make test-all` every case."""

import pytest


def slow_but_the_first(values):
    """The values of one parameter, all but the first marked slow."""
    first, *rest = values
    return [first, *(pytest.param(value, marks=pytest.mark.slow) for value in rest)]
