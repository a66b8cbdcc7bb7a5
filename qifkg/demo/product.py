"""The product structure: a shaft support with two bearing blocks, each with one housing."""

from qifkg.demo.document import Document, identifier
from qifkg.demo.housing import DATUMS, DESIGNED, FEATURES, PART_NUMBER, PART_VERSION
from qifkg.demo.markup import element, leaf, leaves, list_element

# Key to name, model number and version.
_MODELS = {
    "support": ("Shaft support", "SS-100", "B"),
    "block": ("Bearing block", "BB-150", "A"),
    "housing": ("Bearing housing", PART_NUMBER, PART_VERSION),
    "bushing": ("Bushing", "BU-210", "A"),
    "plate": ("Base plate", "BP-300", "D"),
}
_ASSEMBLIES = {"support": ["plate", "left", "right"], "block": ["housing", "bushing"]}
# Component to its label and what it is an instance of.
_COMPONENTS = {
    "support": ("Shaft support", "support"),
    "plate": ("Base plate", "plate"),
    "left": ("Left bearing block", "block"),
    "right": ("Right bearing block", "block"),
    "housing": ("Bearing housing", "housing"),
    "bushing": ("Bushing", "bushing"),
}
FRAMES = ("A", "AB", "ABC")


def product(design: Document) -> str:
    parts = [key for key in _MODELS if key not in _ASSEMBLIES]
    return element(
        "Product",
        list_element("PartSet", [_model(design, "Part", key) for key in parts]),
        list_element("AssemblySet", [_model(design, "Assembly", key) for key in _ASSEMBLIES]),
        list_element("ComponentSet", [_component(design, key) for key in _COMPONENTS]),
        element("RootComponent", design.ref("Id", "component support")),
        list_element("AsmPaths", _paths(design, ["support"])),
    )


def _model(design: Document, tag: str, key: str) -> str:
    name, number, version = _MODELS[key]
    return element(
        tag,
        element("Header", leaf("Name", name)),
        leaves(UUID=identifier(f"product {key}"), ModelNumber=number, Version=version),
        design.refs("ComponentIds", [f"component {each}" for each in _ASSEMBLIES.get(key, [])]),
        _housing_contents(design) + _housing_sources(design) if key == "housing" else "",
        id=design.id(f"model {key}"),
        label=name,
    )


def _housing_contents(design: Document) -> str:
    lists = {
        "FeatureNominalIds": [f"feature nominal {name}" for name in FEATURES],
        "CharacteristicNominalIds": [f"nominal {each.designator}" for each in DESIGNED],
        "DatumDefinitionIds": [f"datum {label}" for label in DATUMS],
        "DatumReferenceFrameIds": [f"frame {labels}" for labels in FRAMES],
    }
    return "".join(design.refs(tag, keys) for tag, keys in lists.items())


def _housing_sources(design: Document) -> str:
    drawing = element(
        "PrintedDrawing",
        leaves(Name="Bearing housing", Version=PART_VERSION, DrawingNumber=f"DWG-{PART_NUMBER}"),
        id=design.id("drawing"),
    )
    entities = [
        element(
            "Entity",
            leaves(EntityId=f"#{100 + 10 * n}", Name=f"{name} face"),
            id=design.id(f"entity {name}"),
        )
        for n, name in enumerate(FEATURES)
    ]
    model = element(
        "DigitalModel",
        leaf("Name", "Bearing housing model"),
        element(
            "File",
            leaves(Name=f"{PART_NUMBER}.stp", Version=PART_VERSION),
            element("Format", leaf("DigitalModelFormatEnum", "STEPAP242")),
        ),
        list_element("Entities", entities),
        id=design.id("CAD model"),
    )
    return list_element("DefinitionExternal", [drawing, model], id=design.id("sources"))


def _component(design: Document, key: str) -> str:
    label, model = _COMPONENTS[key]
    return element(
        "Component",
        leaf("UUID", identifier(f"component {key}")),
        element("Assembly" if model in _ASSEMBLIES else "Part", design.ref("Id", f"model {model}")),
        id=design.id(f"component {key}"),
        label=label,
    )


def _paths(design: Document, path: list[str]) -> list[str]:
    """This assembly path and all below it, with keys such as "path support left housing"."""
    components = design.refs("ComponentIds", [f"component {key}" for key in path])
    paths = [element("AsmPath", components, id=design.id(f"path {' '.join(path)}"))]
    for child in _ASSEMBLIES.get(_COMPONENTS[path[-1]][1], []):
        paths += _paths(design, [*path, child])
    return paths
