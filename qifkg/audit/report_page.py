"""The report as one web page."""

from pathlib import Path

from qifkg import templating
from qifkg.audit import report_formats
from qifkg.audit.finding_groups import grouped
from qifkg.audit.locate import excerpts
from qifkg.audit.outcome import AuditOutcome
from qifkg.audit.rules import rules
from qifkg.reports.stats.html_report import standalone_sections
from qifkg.version import __version__

#: The audit charts so many series. `qifkg stats` has more.
_CHARTED = 6
#: A longer table of series would bury the findings, and is folded.
_UNFOLDED = 12


def page(report: AuditOutcome) -> str:
    by_rule = {each.rule.name: each for each in grouped(report.located)}
    listed = (g for each in by_rule.values() for g in each.groups[: report_formats.MOST_LISTED])
    templates = templating.templates_in(Path(__file__).parent, lstrip_blocks=True)
    return templates.get_template("report.html").render(
        report=report,
        rules=rules(),
        by_rule=by_rule,
        excerpts=excerpts(group.members[0] for group in listed),
        formats=report_formats,
        statistics=standalone_sections(report.statistics, _CHARTED, _UNFOLDED),
        version=__version__,
        day=templating.today(),
    )
