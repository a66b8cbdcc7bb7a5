"""Writes the documents of a history in one dialect, each after those that it cites."""

from decimal import ROUND_HALF_EVEN, Context, localcontext
from pathlib import Path

from qifkg.demo.design_file import standards
from qifkg.demo.dialects import resources
from qifkg.demo.dialects.dialect import Dialect
from qifkg.demo.dialects.dialect_results import Record, ResultsFile, device_ids
from qifkg.demo.dialects.history import Batch, Product, history
from qifkg.demo.dialects.plan import aspects, plan_section, product_section
from qifkg.demo.document import Document, identifier


def write_history(folder: Path, dialect: Dialect, *, parts: int, seed: int) -> list[Record]:
    """Write the history of so many parts, and say where each inspection went.

    The history depends on `parts` and `seed` alone. The same arguments give the same bytes.
    """
    # The caller's decimal precision and rounding must not show in the files.
    with localcontext(Context(prec=28, rounding=ROUND_HALF_EVEN)):
        return _write(folder, dialect, history(parts, seed), f"{dialect} {parts} {seed}")


def _write(folder: Path, dialect: Dialect, batches: list[Batch], edition: str) -> list[Record]:
    inspections = tuple(each for batch in batches for each in batch)
    equipment, plans = None, {}
    if dialect.plan == "shared":
        equipment = _document("resources.qif", edition)
        equipment.write(
            folder,
            "Devices, fixtures and manufacturing steps of all plants.",
            None,
            resources.measurement_resources(equipment, inspections),
            resources.processes(equipment, inspections),
        )
        for product in dict.fromkeys(each.product for each in inspections):
            plans[product] = _document(f"plans/{product.number}.qif", edition)
            planned = "item" in dialect.places("device")
            uses = tuple(each for each in inspections if planned and each.product == product)
            _write_plan(
                folder, plans[product], product, device_ids(plans[product], uses, equipment)
            )

    records = []
    for batch in [(each,) for each in inspections] if dialect.files == "single" else batches:
        document = _document(_file_name(batch), edition)
        plan = plans.get(batch[0].product, document)
        records += ResultsFile(document, plan, equipment or document, dialect, batch).write(folder)
    return records


def _document(name: str, edition: str) -> Document:
    # The edition goes into the QPId, lest two dialects clash in one store.
    return Document(name, f"{name} {edition}")


def _file_name(batch: Batch) -> str:
    """The name ends in a code, so that names do not tell which inspection of a part came first."""
    first = batch[0]
    stem = f"{first.product.number}-{first.serial}"
    code = identifier(f"{stem} {first.start.isoformat()}")[:6]
    return f"results/{first.plant.word.lower()}/{stem}-{code}.qif"


def _write_plan(folder: Path, document: Document, product: Product, devices: str) -> None:
    document.write(
        folder,
        f"Inspection plan for {product.number}.",
        None,
        product_section(document, product, uuids=True, path=True),
        aspects(document, product, uuids=True, devices=devices),
        plan_section(document),
        preamble=standards(document),
    )
