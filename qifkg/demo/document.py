"""One QIF document being written: its ids, its links to others, its header and its units."""

import posixpath
import uuid
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from pathlib import Path

from lxml import etree

from qifkg.demo.markup import element, leaf, leaves, list_element

_NAMESPACE = uuid.uuid5(uuid.NAMESPACE_URL, "https://w3id.org/qifkg/demo")


def identifier(name: str) -> str:
    """A QPId or UUID that is always the same for one name."""
    return str(uuid.uuid5(_NAMESPACE, name))


@dataclass(frozen=True)
class Units:
    length: str
    millimetres: Decimal
    resolution: Decimal
    temperature: str
    kelvin_factor: str
    kelvin_offset: str

    def written(self, millimetres: Decimal) -> Decimal:
        # Adding zero drops the sign of a negative zero.
        return (millimetres / self.millimetres).quantize(self.resolution) + 0


METRIC = Units("mm", Decimal(1), Decimal("0.0001"), "celsius", "1", "273.15")
INCH = Units("inch", Decimal("25.4"), Decimal("0.00001"), "fahrenheit", "0.555555555556", "459.67")


class Document:
    """Numbers its objects by key, in order of first mention, so references may point ahead."""

    def __init__(self, name: str, identity: str = "", *, on_disk: bool = True) -> None:
        self.name = name  # the path within the archive
        self.qpid = identifier(f"document {identity or name}")
        self.instance_qpid = identifier(f"instance {identity or name}")
        self._on_disk = on_disk
        self._ids: dict[str, int] = {}
        self._cited: dict[str, Document] = {}

    def id(self, key: str) -> int:
        return self._ids.setdefault(key, len(self._ids) + 1)

    def link(self, other: "Document") -> int:
        """The id of the entry for `other` among the external references."""
        self._cited[other.qpid] = other
        return self.id(other.qpid)

    def ref(self, tag: str, key: str, holder: "Document | None" = None) -> str:
        """A reference to an object of this document, or by xId to one of `holder`."""
        if holder is None or holder is self:
            return f"<{tag}>{self.id(key)}</{tag}>"
        return f'<{tag} xId="{holder._ids[key]}">{self.link(holder)}</{tag}>'

    def refs(self, tag: str, keys: list[str], holder: "Document | None" = None) -> str:
        return list_element(tag, [self.ref("Id", key, holder) for key in keys])

    def instance(self, tag: str) -> str:
        """How other documents name the plan or rules in this one."""
        return element(tag, leaves(ItemQPId=self.instance_qpid, DocumentQPId=self.qpid))

    def version(self, created: datetime) -> str:
        """The Version of the plan, rules or resources in this document."""
        return element(
            "Version", leaves(TimeCreated=created.isoformat(), ThisInstanceQPId=self.instance_qpid)
        )

    def write(
        self,
        folder: Path,
        description: str,
        created: datetime | None,
        *body: str,
        history: str = "",
        counts: str = "",
        preamble: str = "",
        units: Units | None = METRIC,
    ) -> Path:
        """Write the file. `preamble` is what QIF puts before FileUnits, `body` what follows."""
        text = element(
            "QIFDocument",
            leaf("QPId", self.qpid),
            history,
            element("Version", leaf("TimeCreated", created.isoformat())) if created else "",
            element(
                "Header",
                element("Application", leaf("Name", "qifkg demo")),
                leaf("Description", f"{description} All data is synthetic."),
            ),
            element("ValidationCounts", counts) if counts else "",
            list_element("ExternalQIFReferences", map(self._external, self._cited.values())),
            preamble,
            _file_units(units) if units else "",
            *body,
            xmlns="http://qifstandards.org/xsd/qif3",
            versionQIF="3.0.0",
            idMax=len(self._ids),
        )
        root = etree.fromstring(text)
        etree.indent(root)
        path = folder / self.name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(etree.tostring(root, encoding="UTF-8", xml_declaration=True) + b"\n")
        return path

    def _external(self, other: "Document") -> str:
        uri = posixpath.relpath(f"/{other.name}", posixpath.dirname(f"/{self.name}"))
        return element(
            "ExternalQIFDocument",
            leaves(QPId=other.qpid, URI=uri if other._on_disk else None),
            id=self.id(other.qpid),
        )


def _file_units(units: Units) -> str:
    primary = element(
        "PrimaryUnits",
        _unit("AngularUnit", "radian", "degree", "0.017453292519943"),
        _unit("LinearUnit", "meter", units.length, str(units.millimetres / 1000)),
        _unit(
            "TemperatureUnit", "kelvin", units.temperature, units.kelvin_factor, units.kelvin_offset
        ),
    )
    return element("FileUnits", primary)


def _unit(tag: str, si_name: str, name: str, factor: str, offset: str | None = None) -> str:
    conversion = element("UnitConversion", leaves(Factor=factor, Offset=offset))
    return element(tag, leaves(SIUnitName=si_name, UnitName=name), conversion)
