"""Whether one measurement answers another: the same characteristic, to the same requirement."""

import re

from qifkg.inspections.requirement_comparison import Limits, Relation, relation
from qifkg.inspections.requirements import segment_name
from qifkg.linking.statements import Item, Measurement, Reading
from qifkg.name_keys import folded, stem

#: The share of a number that is the noise of a change of units.
_NOISE = 1e-11
_EXTREMES = frozenset({"MaxValue", "MinValue"})
_IN_ORDER = re.compile(r"[a-z]{1,2} [a-z]{1,2}|\d+ \d+")
#: What a drawing has for a revision before it was ever revised.
_FIRST_ISSUE = ("-", "nc", "n/c", "ir", "new")


def are_two_characteristics(
    one: tuple[str | None, Limits], other: tuple[str | None, Limits]
) -> bool:
    """Whether items with one balloon and no UUID contradict each other, by name and limits."""
    (name, limits), (other_name, other_limits) = one, other
    names_differ = bool(name and other_name and folded(name) != folded(other_name))
    return (
        names_differ
        and limits.exist
        and other_limits.exist
        and not (limits.resembles(other_limits) or other_limits.resembles(limits))
    )


def is_same_characteristic(one: Item, other: Item, on_one_feature: bool = False) -> bool:
    """Of two items that were measured on one part."""
    if one.iri == other.iri:
        return True
    if one.has_own_uuid and other.has_own_uuid:
        return one.characteristic == other.characteristic
    if not _may_be_one_sibling(one, other, on_one_feature):
        return False
    if one.has_uuid and other.has_uuid:
        return one.characteristic == other.characteristic
    has_key = one.characteristic is not None and one.characteristic == other.characteristic
    return (has_key or (one.label is not None and one.label == other.label)) and not (
        are_two_characteristics((one.name, one.limits), (other.name, other.limits))
    )


def _may_be_one_sibling(one: Item, other: Item, on_one_feature: bool) -> bool:
    """A file may give one balloon to an item for each hole, and the next list only one of them."""
    if bool(one.sibling) == bool(other.sibling):
        return one.sibling == other.sibling
    is_named_alike = folded(one.name or "") == folded(other.name or "")
    return on_one_feature or (is_named_alike and not (one.has_namesake or other.has_namesake))


def untaken(failed: Measurement, again: Measurement) -> str | None:
    """A segment or a reading that failed, and that the later measurement does not report."""
    taken = again.paths
    segments = {path.partition("/")[0] for path in taken}
    for path in sorted(failed.failed_paths):
        if (step := path.partition("/")[0]) not in segments and (name := segment_name(step)):
            return f"it does not report the {name}"
    # A pass with no number is that of a gauge, which tries both limits.
    needed = failed.failed_paths & ({"Value"} if "Value" in failed.failed_paths else _EXTREMES)
    if taken and not taken >= _EXTREMES and (lacking := needed - taken):
        return f"it does not report the {min(lacking)}"
    return None


def may_be_later(revision: str | None, other: str | None) -> bool:
    """Whether a revision is another one, and not plainly an earlier one, as A is beside B."""
    first, second = stem(revision or ""), stem(other or "")
    are_ordered = _IN_ORDER.fullmatch(f"{first} {second}") and second not in _FIRST_ISSUE
    if first in _FIRST_ISSUE or (are_ordered and (len(first), first) < (len(second), second)):
        return False
    return bool(first and second) and first != second


def shortfall(again: Measurement, item: Item, failed: Item, is_revised: bool) -> str | None:
    """Why a pass of an `item` does not meet the requirement that `failed`; None if it does."""
    if again.is_outside:
        return "it is outside its own limits"
    if item.iri == failed.iri:
        return None
    if is_revised and _is_surely_the_same(item, failed):
        return None
    how = relation(item.limits, failed.limits)
    if how in (Relation.EQUAL, Relation.TIGHTER) or failed.limits.conditions is None:
        return None
    # A file that gives only values is held to the limits that it leaves out.
    is_bare = failed.is_plain and failed.limits.exist and not item.limits.exist
    if how is Relation.DIFFERENT and not is_bare:
        return "it was held to another requirement"
    fits = [_meets(each, item.limits, failed.limits) for each in again.readings]
    return None if fits and all(fits) else "it does not meet the limits that failed"


def _is_surely_the_same(item: Item, failed: Item) -> bool:
    """A revision may give a balloon to another characteristic, and only its limits may show it."""
    has_uuid = item.has_uuid and item.characteristic == failed.characteristic
    has_name = item.name not in (None, item.designator) and item.name == failed.name
    return has_uuid or has_name or item.limits.overlaps(failed.limits)


def _meets(reading: Reading, own: Limits, failed: Limits) -> bool:
    """Whether a reading that was held to its `own` limits is within those that `failed`."""
    if reading.value is None:
        return False
    held = Limits(reading.lower, reading.upper)
    low, high = failed.span
    if reading.has_bonus and reading.upper is not None and own.upper is not None:
        high += reading.upper - own.upper
    elif own.exist and not held.has_numbers_of(own):
        # The deviations of a profile lie on both sides, in a zone as wide as the tolerance.
        if own.lower or failed.lower or not own.upper or failed.upper is None:
            return False
        low, high = (limit * failed.upper / own.upper for limit in held.span)
    noise = _NOISE * abs(reading.value)
    return low - noise <= reading.value <= high + noise
