"""A few dialects among which each value of an option meets each value of every other."""

from itertools import combinations, product

from qifkg.demo.dialects.dialect import OPTIONS, Dialect


def pairs(values):
    return set(combinations(zip(OPTIONS, values, strict=True), 2))


def _cover():
    candidates = {values: pairs(values) for values in product(*OPTIONS.values())}
    unmet = set().union(*candidates.values())
    while unmet:
        best = max(candidates, key=lambda values: len(candidates[values] & unmet))
        unmet -= candidates[best]
        yield Dialect(*best)


COVER = list(_cover())
