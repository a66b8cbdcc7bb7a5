"""The start page. The server remembers what this job finds."""

from collections import Counter

from qifkg.audit.filters import filtered_by
from qifkg.audit.plant_comparison import compare_plants
from qifkg.audit.report import aliases_of
from qifkg.audit.report_formats import yield_notes, yield_rows
from qifkg.audit.scope import Scope
from qifkg.query.rows import rows
from qifkg.server.pages.list_rows import inspection_rows
from qifkg.server.pages.page_wording import product_key
from qifkg.server.pages.views import View
from qifkg.statistics.part_yields import part_yields
from qifkg.store.index.queryable import Index
from qifkg.store.record.folder import StoreFolder

_LATEST = 8


def overview(index: Index, folder: StoreFolder) -> View:
    totals = Counter({row["figure"]: row["count"] for row in index.tables.rows("pages/totals")})
    totals["unvalidated"] = sum(1 for _ in rows(index, "pages/unvalidated"))
    aliases = aliases_of(folder)
    whole = filtered_by(index, Scope(), aliases)
    found = inspection_rows(index, whole, aliases)
    failed = [row for row in found if "failed" in row["result"]]
    yields = part_yields(whole.parts, aliases)
    values = {
        "store": folder.path,
        "totals": totals,
        "inspections": len(found),
        "failed": len(failed),
        "latest": (failed or found)[:_LATEST],
        "plants": compare_plants(whole.inspections, ()),
        "yield_rows": yield_rows(yields),
        "yield_notes": yield_notes(yields),
        "products": [product_key(each.part, each.model) for each in yields],
    }
    return View("overview.html", values)
