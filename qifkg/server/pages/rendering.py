"""The templates, and the functions that they may call."""

import jinja2

from qifkg.audit.report_formats import percent
from qifkg.rdf.terms import digest_of
from qifkg.server.pages import addresses, wording
from qifkg.server.pages.overview_page import FAILED

TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("qifkg.server.pages"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
)
TEMPLATES.globals.update(
    address=addresses.address,
    node_address=addresses.node_address,
    line_address=addresses.line_address,
    FAILED=FAILED,
)
TEMPLATES.filters.update(
    counted=wording.counted,
    digest=digest_of,
    figure=wording.figure,
    local_name=wording.local_name,
    percent=percent,
    sentence=wording.sentence,
    term_name=addresses.term_name,
    thousands="{:,}".format,
    when=wording.when,
    words=wording.words,
)
