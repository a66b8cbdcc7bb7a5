"""The report as one web page."""

from collections import defaultdict
from pathlib import Path

from qifkg.audit import report_formats
from qifkg.audit.outcome import AuditOutcome
from qifkg.audit.rules import rules
from qifkg.reports import run_chart
from qifkg.templating import templates_in
from qifkg.version import __version__


def page(report: AuditOutcome) -> str:
    by_rule = defaultdict(list)
    for each in report.located:
        by_rule[each.finding.rule].append(each)
    template = templates_in(Path(__file__).parent, lstrip_blocks=True).get_template("report.html")
    return template.render(
        report=report,
        rules=rules(),
        by_rule=dict(by_rule),
        styles={
            plant.name or report_formats.NO_PLANT: n % 6 for n, plant in enumerate(report.plants)
        },
        formats=report_formats,
        chart=run_chart,
        version=__version__,
    )
