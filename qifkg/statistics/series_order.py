"""Split a characteristic's values so that a part counts once, and put each series in order."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from itertools import chain, pairwise
from operator import attrgetter
from typing import NamedTuple

from qifkg.statistics.control_charts import LARGEST_SUBGROUP
from qifkg.statistics.selected_values import InspectedPart

#: The share of steps that may lie between files of one time, and so be in no known order.
_MOST_TIES = 0.1


class Arrangement(NamedTuple):
    #: Indices of the values, in order.
    places: Sequence[int]
    order: str | None
    subgroups: Sequence[int] | None


def repeats(
    inspected: Sequence[InspectedPart], skips: Sequence[int] | None
) -> Mapping[int, Sequence[int]]:
    """Under 1 the indices of the first value of each part, under 2 of the second, and so on.

    `skips` has for each value how many of its part were skipped before it.
    """
    parts = list(map(attrgetter("part"), inspected))
    if not skips and len(set(parts)) == len(parts):
        return {1: range(len(parts))}
    totals, seen = Counter(parts), Counter[str]()
    found = defaultdict(list)
    for at, each in enumerate(inspected):
        # Results on ten parts, with ten values that name none, have one of each.
        is_shared_out = each.parts > 1 and totals[each.part] <= each.parts
        seen[each.part] += 1
        found[1 if is_shared_out else seen[each.part] + (skips[at] if skips else 0)].append(at)
    return found


def arranged(
    places: Sequence[int],
    inspected: Sequence[InspectedPart],
    in_study: Sequence[int | None] | None,
    subgroup_size: int | None,
) -> Arrangement:
    """`places` are in order of time and file. `in_study` has each value's subgroup in a study."""
    own = [inspected[at] for at in places]
    order = None
    if _is_in_time(own):
        order = "time"
    elif len({each.document for each in own}) == 1:
        order, places = "file", sorted(places, key=lambda at: inspected[at].position)
    if subgroup_size is not None:
        count = len(places) // subgroup_size
        sizes = [subgroup_size] * count if subgroup_size > 1 and count > 1 else None
        return Arrangement(places, order, sizes if order else None)
    if in_study and (groups := _study_subgroups(places, in_study, order is not None)):
        return Arrangement([*chain(*groups)], order or "study", list(map(len, groups)))
    return Arrangement(places, order, None)


def _is_in_time(inspected: Sequence[InspectedPart]) -> bool:
    # Values with no time come last.
    if inspected[-1].time is None:
        return False
    ties = sum(a.time == b.time and a.document != b.document for a, b in pairwise(inspected))
    return ties <= _MOST_TIES * (len(inspected) - 1)


def _study_subgroups(
    places: Sequence[int], in_study: Sequence[int | None], has_order: bool
) -> list[list[int]] | None:
    """None unless they hold every value, and can be charted."""
    groups = defaultdict(list)
    for at in places:
        groups[in_study[at] or 0].append(at)
    if 0 in groups or len(groups) < 2:
        return None
    if not 1 < max(map(len, groups.values())) <= LARGEST_SUBGROUP:
        return None
    return [groups[number] for number in (groups if has_order else sorted(groups))]
