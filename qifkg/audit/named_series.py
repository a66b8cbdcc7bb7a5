"""The statistics of the characteristic, or of the series, that a user names."""

import difflib
from dataclasses import replace
from itertools import product

from qifkg.errors import UnknownKeyError
from qifkg.name_keys import folded, unwrapped
from qifkg.query.name_hints import name_hint
from qifkg.reports.stats.wording import whose
from qifkg.statistics.selected_values import Selection
from qifkg.statistics.series import Series, characteristic_label
from qifkg.statistics.summary import Summary, summarize
from qifkg.tables.table_reader import Tables

_WIDER = "failures and values left out are counted for the whole characteristic, not for one series"


def summarize_named(
    tables: Tables, selection: Selection, typed: str, subgroup_size: int | None
) -> tuple[Summary, list[str]]:
    """The statistics, with notes, of a designator, name or UUID, or of what a report prints.

    That is such as `1 Bore on HOLE1 of Bracket at Ulm`. Raises UnknownKeyError if nothing fits.
    """
    known, wanted = list(tables.rows("statistics/characteristics")), folded(typed)
    names = []
    for row in known:
        called = (row.get("designator"), row.get("name"))
        printed = characteristic_label(*called, row.get("kind"))
        names += [(row["key"], name) for name in (*called, printed) if name]
    keys = {key for key, name in names if folded(name) == wanted}
    keys |= {row["key"] for row in known if row["key"] == f"urn:uuid:{unwrapped(typed)}"}
    if keys:
        return summarize(tables, replace(selection, characteristics=keys), subgroup_size), []
    # A name may itself hold "on" or "of", so the text is compared and not taken apart.
    if possible := {key for key, name in names if folded(name) in wanted}:
        found = summarize(
            tables, replace(selection, characteristics=possible, strict_identity=False)
        )
        keys = {each.key for each in found.characteristics if wanted in _printed(each)}
        keys |= {each.key for each in found.pareto if wanted == folded(whose(each))}
    if not keys:
        near = difflib.get_close_matches(typed, sorted({name for _, name in names}), cutoff=0.4)
        hint = name_hint(near, (name for _, name in names))
        raise UnknownKeyError(f"no characteristic has the balloon number or name {typed!r}{hint}")
    found = summarize(tables, replace(selection, characteristics=keys), subgroup_size)
    series = tuple(each for each in found.characteristics if wanted in _printed(each))
    is_wider = len(series) < len(found.characteristics) and (found.pareto or found.left_out)
    return replace(found, characteristics=series), [_WIDER] if is_wider else []


def _printed(series: Series) -> set[str]:
    """Its folded label, with and without each of feature, reading, product and plant."""
    plain = characteristic_label(series.designator, series.name, series.type)
    labels = (series.label, replace(series, reading="Value", repeat=1).label, plain)
    products = ("", f"of {series.part}" * bool(series.part))
    plants = ("", f"at {series.plant}" * bool(series.plant))
    return {folded(" ".join(words)) for words in product(labels, products, plants)}
