"""What says whether two records are of one device. `views/device_joins.sql` compares them."""

from qifkg.inspections.elements import text
from qifkg.inspections.involvement.recall_keys import recall_key
from qifkg.mapping.nodes import Node
from qifkg.name_keys import folded, is_placeholder
from qifkg.rdf.terms import kgi, string


def write_device_traits(device: Node) -> None:
    """Write the serial number that proposes a join, and what can contradict it."""
    serial = _stated(device, "SerialNumber")
    name = _stated(device, "Name")
    traits = {
        "deviceKey": serial and recall_key("device", serial),
        # QIF requires a name, so software that has none repeats the serial number.
        "deviceName": _letters(name) if _letters(name) != _letters(serial) else "",
        "deviceKind": _kind(device),
        "deviceMaker": _letters(_stated(device, "Manufacturer")),
        "deviceModel": _letters(_stated(device, "ModelNumber")),
    }
    device.properties |= {kgi(trait): [string(value)] for trait, value in traits.items() if value}


def _stated(device: Node, element: str) -> str:
    written = (text(device, element) or "").strip()
    return "" if is_placeholder(written) else written


def _letters(name: str) -> str:
    """`CMM-1` and `cmm 1` are one name."""
    return "".join(filter(str.isalnum, folded(name)))


def _kind(device: Node) -> str:
    """The types below a plain device, the most general first: `UniversalDevice/CMM/`."""
    names = [each.name for each in device.type.lineage] if device.type else []
    below = names[: names.index("MeasurementDeviceType")] if names else []
    return "".join(name.removesuffix("Type") + "/" for name in reversed(below))
