"""The documents that results are made to, and cite."""

from dataclasses import dataclass, field

from qifkg.demo.document import Document
from qifkg.demo.revisions import FIRST, LOCAL, SECOND


def _plans() -> dict[str, Document]:
    return {each.name: Document(f"plans/plan-{each.name}.qif") for each in (FIRST, SECOND, LOCAL)}


@dataclass(frozen=True)
class Sources:
    design: Document = field(default_factory=lambda: Document("design.qif"))
    rules: Document = field(default_factory=lambda: Document("rules.qif"))
    resources: Document = field(default_factory=lambda: Document("resources.qif"))
    plans: dict[str, Document] = field(default_factory=_plans)  # by revision
