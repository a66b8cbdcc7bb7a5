import csv
import random
from itertools import groupby

import pytest

from qifkg.statistics.capability import Sigma, capability, mean_and_deviation, pooled
from qifkg.statistics.chi_square import central_95
from qifkg.statistics.control_charts import ControlChart, individuals, x_bar_and_r
from qifkg.statistics.histogram import histogram
from qifkg.statistics.signals import drift_of, signals_of


def rated(values, lower, upper, within=None):
    return capability(len(values), *mean_and_deviation(values), lower, upper, within)


def test_the_piston_rings_give_the_published_figures(reference):
    with (reference / "expected/pistonrings.tsv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file, delimiter="\t"))[:125]
    groups = [[float(r["diameter"]) for r in g] for _, g in groupby(rows, lambda r: r["sample"])]
    chart = x_bar_and_r(groups)
    assert chart.location_limits(5) == pytest.approx((73.98805, 74.00118, 74.0143), abs=5e-6)
    assert chart.range_limits(5) == pytest.approx((0, 0.02276, 0.04813), abs=5e-6)
    assert chart.sigma.value == pytest.approx(0.009785, abs=5e-7)
    found = rated([value for group in groups for value in group], 73.95, 74.05, chart.sigma)
    assert (found.cp, found.cpk) == pytest.approx((1.703, 1.663), abs=5e-4)
    assert signals_of(chart) == ()


@pytest.mark.parametrize(
    ("degrees", "low", "high"),
    [(4, 0.4844, 11.1433), (19, 8.9065, 32.8523), (100, 74.222, 129.561)],
)
def test_quantiles_are_those_of_the_tables(degrees, low, high):
    assert [q * degrees for q in central_95(degrees)] == pytest.approx([low, high], rel=2e-4)


def test_the_intervals_hold_the_true_index_19_times_in_20():
    generator, held = random.Random(1), dict.fromkeys(("pp", "ppk", "cp", "cpk"), 0)
    for _ in range(1000):
        values = [generator.gauss(1, 1) for _ in range(20)]
        found = rated(values, -4, 4, individuals(values).sigma)
        for name in held:
            low, high = getattr(found, f"{name}_interval")
            held[name] += low <= (1 if name.endswith("k") else 4 / 3) <= high
    assert all(930 <= count <= 970 for count in held.values()), held


def test_where_there_is_no_index():
    values = [1.0, 2.0, 3.0, 4.0, 5.0]
    assert rated(values, 0, 6).ppk == pytest.approx(1 / 2.5**0.5)
    assert rated(values[:4], 0, 6).ppk is None
    assert rated([0.1] * 7, 0, 6) == capability(7, 0.1, 0, 0, 6)
    assert rated([0.1] * 7, 0, 6).ppk is rated(values, 0, 0).ppk is rated(values, 0, 6).cpk is None
    one_sided = rated(values, None, 6)
    assert (one_sided.pp, one_sided.ppk) == (None, rated(values, 0, 6).ppk)


def test_groups_pool_to_the_statistics_of_all_values():
    groups = [[1.0, 2.5, 4.0], [7.0], [3.0, 3.5]]
    whole = mean_and_deviation([value for group in groups for value in group])
    assert pooled([rated(group, None, None) for group in groups]) == pytest.approx((6, *whole))


@pytest.mark.parametrize(
    ("rule", "values"),
    [
        (1, [3, 0, 0, 3.01]),
        (2, [0, *[0.5] * 9]),
        (3, [-0.5, -0.5, -0.3, -0.1, 0.1, 0.3, 0.5]),
        (4, [1.5, -0.5] * 7),
        (5, [2.5, -2.5, 0, 2, 2.5, 0, 2.5]),
        (6, [1, 1.5, 1.5, 0, 1.5, 1.5]),
        (7, [1.5, *[0.5, 0.5, -0.5] * 5]),
        (8, [1.5, 1.5, -1.5, -1.5] * 2),
    ],
)
@pytest.mark.parametrize("side", [1, -1])
def test_a_nelson_rule_fires_at_the_point_that_completes_it(rule, values, side):
    chart = ControlChart([side * value for value in values], [], None, 0, Sigma(1, 1))
    assert [(s.rule, s.points) for s in signals_of(chart)] == [
        (f"nelson-{rule}", (len(values) - 1,))
    ]


def test_a_range_beyond_its_limit():
    moving = signals_of(individuals([0, 0.1, 0, 0.1, 0, 0.1, 0, 0.1, 2, 2.1]))
    assert (moving[-1].rule, moving[-1].points) == ("range", (8,))
    grouped = signals_of(x_bar_and_r([[0, 0.1]] * 4 + [[-1, 1.1], [0.05]] + [[0, 0.1]] * 2))
    assert [(each.rule, each.points) for each in grouped] == [("range", (4,))]


def test_drift_is_told_from_chance():
    generator = random.Random(2)
    noise = [[generator.gauss(0, 1) for _ in range(40)] for _ in range(100)]
    assert [drift_of(each) for each in noise] == [None] * 100
    assert drift_of([v - at / 4 for at, v in enumerate(noise[0])]) == pytest.approx(-9.75, abs=1.5)
    assert drift_of(list(range(9))) is None


def test_each_bin_holds_as_many_steps_of_the_instrument():
    values = [round(4.5 + step / 1000, 3) for step in range(12)] * 2
    assert [count for *_, count in histogram(values)] == [4] * 6
    assert histogram([2.0, 2.0]) == [(2, 2, 2)]
