"""The report as one web page."""

from pathlib import Path

from qifkg.audit import report_formats
from qifkg.audit.finding_groups import grouped
from qifkg.audit.locate import excerpts
from qifkg.audit.outcome import AuditOutcome
from qifkg.audit.rules import rules
from qifkg.reports import run_chart
from qifkg.templating import templates_in
from qifkg.version import __version__


def page(report: AuditOutcome) -> str:
    by_rule = {each.rule.name: each for each in grouped(report.located)}
    listed = (g for each in by_rule.values() for g in each.groups[: report_formats.MOST_LISTED])
    template = templates_in(Path(__file__).parent, lstrip_blocks=True).get_template("report.html")
    return template.render(
        report=report,
        rules=rules(),
        by_rule=by_rule,
        excerpts=excerpts(group.members[0] for group in listed),
        styles={
            plant.name or report_formats.NO_PLANT: n % 6 for n, plant in enumerate(report.plants)
        },
        formats=report_formats,
        chart=run_chart,
        version=__version__,
    )
