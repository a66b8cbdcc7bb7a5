"""The report as one web page."""

from collections import defaultdict
from pathlib import Path

from jinja2 import Environment, StrictUndefined

from qifkg import __version__
from qifkg.audit import chart, formats
from qifkg.audit.report import AuditReport
from qifkg.audit.rules import rules


def page(report: AuditReport) -> str:
    by_rule = defaultdict(list)
    for each in report.located:
        by_rule[each.finding.rule].append(each)
    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    template = Path(__file__).with_name("report.html").read_text(encoding="utf-8")
    return environment.from_string(template).render(
        report=report,
        rules=rules(),
        by_rule=dict(by_rule),
        styles={plant.name or formats.NO_PLANT: n % 6 for n, plant in enumerate(report.plants)},
        formats=formats,
        chart=chart,
        version=__version__,
    )
