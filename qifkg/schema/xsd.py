"""Read the official XSDs into plain tables of names and structure, one for each module."""

from collections import defaultdict
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from qifkg.errors import InputError, QifkgError
from qifkg.vocabulary.content_model import Particle

Table = dict[str, Any]

_XS = "{http://www.w3.org/2001/XMLSchema}"
_SECTIONS = ("complexTypes", "simpleTypes", "elements")
_BOUNDS = ("length", "minInclusive", "minExclusive", "maxInclusive", "maxExclusive", "pattern")


def read_modules(folder: Path) -> dict[str, Table]:
    """The tables of the schema set in `folder`, by module name."""
    schema = _load(folder)
    own = f"{{{schema.target_namespace}}}"
    reader = _Reader(own)
    modules: dict[str, Table] = defaultdict(
        lambda: {"namespace": schema.target_namespace, **{s: {} for s in _SECTIONS}}
    )

    def put(section: str, component: Any, entry: Table) -> None:
        module = Path(urlsplit(component.schema.url).path).stem
        modules[module][section][component.local_name] = entry

    for name, type_ in sorted(schema.maps.types.items()):
        if name.startswith(own) and type_.is_complex():
            put("complexTypes", type_, reader.complex_type(type_))
        elif name.startswith(own):
            put("simpleTypes", type_, reader.simple_type(type_))
    for name, element in sorted(schema.maps.elements.items()):
        if name.startswith(own):
            put("elements", element, reader.declaration(element))
    return dict(sorted(modules.items()))


def _load(folder: Path) -> Any:
    try:
        import xmlschema
    except ImportError:
        raise QifkgError('the schema compiler needs xmlschema: pip install ".[schema]"') from None
    roots = sorted(folder.rglob("QIFDocument.xsd"))
    if len(roots) != 1:
        raise InputError(str(folder), f"expected one QIFDocument.xsd here, found {len(roots)}")
    try:
        return xmlschema.XMLSchema(str(roots[0]), allow="local")
    except (xmlschema.XMLSchemaException, SyntaxError) as error:
        raise InputError(str(roots[0]), str(error).strip().splitlines()[0]) from None


def _stated(**values: Any) -> Table:
    return {key: value for key, value in values.items() if value}


class _Reader:
    def __init__(self, own: str) -> None:
        self.own = own

    def name(self, qualified: str) -> str:
        """`xs:token` for a built-in, a bare name for QIF's own, `{namespace}name` for others."""
        return qualified.replace(_XS, "xs:").removeprefix(self.own)

    def complex_type(self, type_: Any) -> Table:
        base = type_.base_type
        if base is not None and type_.derivation != "extension":
            raise QifkgError(f"{type_.local_name}: a complex restriction cannot be compiled")
        inherits = base is not None and base.is_complex()
        inherited = base.attributes if inherits else {}
        attributes = {
            name: _stated(
                type=self.name(attribute.type.name),
                required=attribute.use == "required",
                default=attribute.default,
                fixed=attribute.fixed,
            )
            for name, attribute in sorted(type_.attributes.items())
            if name not in inherited
        }
        return _stated(
            base=base is not None and self.name(base.name),
            abstract=type_.abstract,
            attributes=attributes,
            content=self.own_content(type_, base.content if inherits else None),
        )

    def own_content(self, type_: Any, inherited: Any) -> Particle | None:
        group = type_.content
        if type_.has_simple_content() or group is inherited or not len(group):
            return None
        if inherited is not None and group[0] is inherited:
            return self.particle(group[1]) if len(group) > 1 and len(group[1]) else None
        return self.particle(group)

    def particle(self, particle: Any) -> Particle:
        entry: Particle
        if hasattr(particle, "model"):
            entry = {particle.model: [self.particle(member) for member in particle]}
        elif particle.name is None:
            entry = {"any": "other"}
        elif particle.ref is None:
            entry = {"element": particle.local_name, **self.declaration(particle)}
        elif particle.name.startswith(self.own):
            entry = {"ref": particle.local_name}
        else:
            entry = {"element": particle.local_name, "tag": particle.name}
            entry["type"] = particle.type.name
        occurs = {"min": particle.min_occurs, "max": particle.max_occurs}
        return entry | {key: count for key, count in occurs.items() if count != 1}

    def declaration(self, element: Any) -> Table:
        return _stated(
            type=self.name(element.type.name),
            abstract=element.abstract,
            substitutes=element.substitution_group and self.name(element.substitution_group),
            default=element.default,
            fixed=element.fixed,
            constraints=[self.constraint(identity) for identity in element.identities],
        )

    def constraint(self, identity: Any) -> Table:
        refer = identity.elem.get("refer")
        return _stated(
            kind=identity.elem.tag.removeprefix(_XS),
            name=identity.local_name,
            refer=refer and refer.rpartition(":")[2],
            selector=["".join(path.split()) for path in identity.selector.path.split("|")],
            fields=["".join(field.path.split()) for field in identity.fields],
        )

    def simple_type(self, type_: Any) -> Table:
        if type_.elem.tag == _XS + "list":
            return {"list": self.name(type_.item_type.name)}
        if type_.elem.tag != _XS + "restriction":
            raise QifkgError(f"{type_.local_name}: only lists and restrictions can be compiled")
        entry: Table = {"base": self.name(type_.base_type.name)}
        for facet in type_.elem:
            kind, value = str(facet.tag).removeprefix(_XS), facet.get("value")
            if kind == "enumeration":
                entry["enumeration"] = list(dict.fromkeys([*entry.get(kind, []), value]))
            elif kind in _BOUNDS:
                entry[kind] = value
            elif value is not None:
                raise QifkgError(f"{type_.local_name}: the facet {kind} cannot be compiled")
        return entry
