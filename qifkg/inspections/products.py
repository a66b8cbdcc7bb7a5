"""Which product a record or a characteristic belongs to, and what it is known by."""

from qifkg.inspections.elements import Elements, core_text, has, is_a, text
from qifkg.mapping.nodes import Node
from qifkg.mapping.source import uuid_of
from qifkg.name_keys import folded, is_placeholder
from qifkg.rdf.terms import kg, kgi, qif, string, text_of

DECLARED_PRODUCT = kgi("declaredProduct")
#: The schema has a model number and a serial number tell a part from all others. A product's UUID
#: may change with its revision, and some programs make a new one for every file.
BEST_FIRST = ("model", "drawing", "uuid", "name")


def root_of(node: Node) -> Node:
    """The document that a node stands in."""
    *_, root = node.lineage()
    return root


def products_in(elements: Elements, root: Node) -> list[Node]:
    """The parts and assemblies that a document defines."""
    section = elements.child(root, "Product")
    return elements.children(section, "PartSet") + elements.children(section, "AssemblySet")


def model_number(product: Node) -> str | None:
    """A product's own part number, or else the declared one."""
    return text(product, "ModelNumber") or core_text(product, "declaredPartNumber")


def write_product_name(elements: Elements, product: Node) -> None:
    """A product that has only a placeholder to be called by gets the name of its drawing."""
    is_unnamed = is_placeholder(core_text(product, "name"), of_product=True)
    if is_unnamed and (name := drawing_name(elements, product)):
        product.properties[kg("name")] = [string(name)]


def drawing_name(elements: Elements, product: Node) -> str | None:
    """What a product's drawing or model is called, if its model number is only a placeholder."""
    if not is_placeholder(model_number(product), of_product=True):
        return None
    external = elements.child(product, "DefinitionExternal")
    kinds = ("PrintedDrawing", "DigitalDrawing", "DigitalModel", "PhysicalModel")
    defined = next(filter(None, (elements.children(external, kind) for kind in kinds)), [])
    return min(filter(None, (text(each, "Name") for each in defined)), default=None)


def product_keys(elements: Elements, product: Node | None) -> dict[str, str]:
    """What a product is known by in other documents: some of `uuid`, `model`, `drawing`, `name`."""
    if product is None:
        return {}
    identifiers = map(text_of, product.properties.get(kg("identifier"), ()))
    other = min(identifiers, default="").removeprefix("urn:uuid:")
    name = text(elements.child(product, "Header"), "Name") or text(product, "label")
    model = model_number(product) or ""
    drawing = " ".join(sorted(map(folded, _of_drawings(elements, product, "DrawingNumber"))))
    if is_placeholder(model, of_product=True):
        model += drawing + (drawing_name(elements, product) or "") + (name or "")
    keys = {
        "uuid": uuid_of(text(product, "UUID")) or other,
        "model": folded(model),
        "drawing": drawing,
        "name": folded(name or ""),
    }
    if not any(keys.values()) and len(products_in(elements, root_of(product))) > 1:
        # A product with no name is still not its neighbour.
        keys["name"] = text_of(product.term)
    return {kind: f"{kind} {key}" for kind, key in keys.items() if key}


def best_product_keys(elements: Elements, product: Node | None) -> list[str]:
    """The keys of a product, first the one that best tells its parts from all others."""
    known = product_keys(elements, product)
    return [known[kind] for kind in BEST_FIRST if kind in known]


def best_product_key(elements: Elements, product: Node | None) -> str | None:
    return next(iter(best_product_keys(elements, product)), None)


def revision_of(elements: Elements, product: Node | None) -> str | None:
    """A product's own revision, else that of its drawings."""
    own = text(product, "Version")
    # A dash is the revision of what was never revised.
    if own and (own.strip() == "-" or not is_placeholder(own)):
        return own
    return ", ".join(sorted(_of_drawings(elements, product, "Version"))) or None


def _of_drawings(elements: Elements, product: Node | None, name: str) -> set[str]:
    drawings = elements.children(elements.child(product, "DefinitionExternal"), "PrintedDrawing")
    stated = ((text(each, name) or "").strip() for each in drawings)
    return {each for each in stated if each and not is_placeholder(each)}


def product_of_record(elements: Elements, record: Node) -> Node | None:
    """Where an actual component's assembly path ends; with no path, its document's product."""
    path = elements.child(record, "AsmPathId")
    if has(path, "ComponentIds"):
        last = elements.lookup(path.properties[qif("ComponentIds")][-1]) if path else None
        return product_of_component(elements, last)
    if has(record, "AsmPathId") and not is_a(path, "AsmPathType"):
        return None
    return product_of_document(elements, root_of(path or record))


def product_of_document(elements: Elements, root: Node) -> Node | None:
    """A document's only product, or its root. If it has none, that of the documents it cites.

    Where none of them has any, it is the nearest that was declared.
    """
    level, seen = [root], {root.term}
    declared: list[Node | None] = []
    while level:
        if holders := [each for each in level if products_in(elements, each)]:
            return _agreed(elements, [own_product(elements, each) for each in holders])
        offered = (each.one(DECLARED_PRODUCT) for each in level)
        declared = declared or [elements.lookup(term) for term in offered if term]
        cited = {term for each in level for term in each.properties.get(kg("dependsOn"), ())} - seen
        seen |= cited
        level = [node for term in sorted(cited) if (node := elements.lookup(term))]
    return _agreed(elements, declared)


def _agreed(elements: Elements, products: list[Node | None]) -> Node | None:
    keys = {tuple(product_keys(elements, each).values()) for each in products}
    return products[0] if len(keys) == 1 and None not in products else None


def own_product(elements: Elements, root: Node) -> Node | None:
    """The only product of a document that defines some, or its root."""
    first, *others = products_in(elements, root)
    if not others:
        return first
    section = elements.child(root, "Product")
    named = elements.child(section, "RootPart") or elements.child(section, "RootAssembly")
    if is_a(named, "PartAssemblyBaseType"):
        return named
    return product_of_component(elements, elements.child(section, "RootComponent"))


def product_of_component(elements: Elements, component: Node | None) -> Node | None:
    product = elements.child(component, "Part") or elements.child(component, "Assembly")
    return product if is_a(product, "PartAssemblyBaseType") else None


def records_in(elements: Elements, root: Node) -> list[Node]:
    """The actual components of a document."""
    sets = elements.children(elements.child(root, "Results"), "ActualComponentSets")
    return [record for each in sets for record in elements.children(each, "ActualComponent")]
