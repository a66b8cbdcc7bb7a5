"""The templates, and the functions that they may call."""

from pathlib import Path

from qifkg.audit.report_formats import percent
from qifkg.plain_text import plural
from qifkg.query.parts import part_name
from qifkg.rdf.terms import digest_of
from qifkg.reports.stats.wording import limits, statistics_cells
from qifkg.server.pages import addresses, page_wording
from qifkg.server.pages.list_rows import FAILED
from qifkg.suggested_commands import command_for, with_store
from qifkg.templating import templates_in

TEMPLATES = templates_in(Path(__file__).with_name("templates"), trim_blocks=False)
TEMPLATES.globals.update(
    address=addresses.address,
    node_address=addresses.node_address,
    line_address=addresses.line_address,
    command_for=command_for,
    with_store=with_store,
    FAILED=FAILED,
)
TEMPLATES.filters.update(
    digest=digest_of,
    figure=page_wording.figure,
    limits=limits,
    local_name=page_wording.local_name,
    part_name=part_name,
    percent=percent,
    plural=plural,
    sentence=page_wording.sentence,
    statistics_cells=statistics_cells,
    term_name=addresses.term_name,
    thousands="{:,}".format,
    when=page_wording.when,
    words=page_wording.words,
)
