"""Small QIF documents for tests, and their graphs."""

from collections import Counter
from pathlib import Path

import pyoxigraph as ox

from qifkg.conversion import map_all, open_files
from qifkg.rdf.terms import PREFIXES
from qifkg.store.reader import open_index
from qifkg.store.record.folder import StoreFolder
from qifkg.tables.table_layouts import layouts


def qpid(number):
    return f"{number:08x}-aaaa-4bbb-8ccc-dddddddddddd"


def document(body="", number=1):
    return (
        '<QIFDocument xmlns="http://qifstandards.org/xsd/qif3" versionQIF="3.0.0" idMax="999">\n'
        f"<QPId>{qpid(number)}</QPId>\n{body}\n</QIFDocument>\n"
    )


def listed(name, *members):
    return f'<{name} n="{len(members)}">' + "\n".join(members) + f"</{name}>"


def link(link_id, number, uri=None):
    where = f"<URI>{uri}</URI>" if uri else ""
    cited = f"<QPId>{qpid(number)}</QPId>{where}"
    return f'<ExternalQIFDocument id="{link_id}">{cited}</ExternalQIFDocument>'


def unit(name, factor, element="LinearUnit", offset=None):
    shift = "" if offset is None else f"<Offset>{offset}</Offset>"
    conversion = f"<UnitConversion><Factor>{factor}</Factor>{shift}</UnitConversion>"
    return f"<{element}><UnitName>{name}</UnitName>{conversion}</{element}>"


def units(*primary, other=()):
    others = listed("OtherUnits", *other) if other else ""
    return f"<FileUnits><PrimaryUnits>{''.join(primary)}</PrimaryUnits>{others}</FileUnits>"


MM, INCH = unit("mm", "0.001"), unit("inch", "0.0254")


def tolerance(upper="0.1", lower="-0.1", as_limit="false"):
    bounds = [f"<{k}>{v}</{k}>" for k, v in (("MaxValue", upper), ("MinValue", lower)) if v]
    return f"<Tolerance>{''.join(bounds)}<DefinedAsLimit>{as_limit}</DefinedAsLimit></Tolerance>"


def characteristics(kind="Diameter", definition=None, nominal=None, name="Bore", defaults=""):
    """Definition 11, nominal 12 and item 13."""
    definition = tolerance() if definition is None else definition
    nominal = "<TargetValue>10</TargetValue>" if nominal is None else nominal

    def aspect(aspect_name, qif_id, body):
        tag = f"{kind}Characteristic{aspect_name}"
        return listed(f"Characteristic{aspect_name}s", f'<{tag} id="{qif_id}">{body}</{tag}>')

    to_definition = "<CharacteristicDefinitionId>11</CharacteristicDefinitionId>"
    to_nominal = "<CharacteristicNominalId>12</CharacteristicNominalId>"
    return (
        "<Characteristics><FormalStandardId>10</FormalStandardId>"
        + aspect("Definition", 11, definition)
        + defaults
        + aspect("Nominal", 12, to_definition + nominal)
        + aspect("Item", 13, f"<Name>{name}</Name>{to_nominal}")
        + "</Characteristics>"
    )


def measurement(qif_id=21, value="10.05", item="13", kind="Diameter", xid=None, more=""):
    external = f' xId="{xid}"' if xid else ""
    reading = value if value.startswith("<") else f"<Value>{value}</Value>"
    return (
        f'<{kind}CharacteristicMeasurement id="{qif_id}">'
        "<Status><CharacteristicStatusEnum>PASS</CharacteristicStatusEnum></Status>"
        f"<CharacteristicItemId{external}>{item}</CharacteristicItemId>{more}{reading}"
        f"</{kind}CharacteristicMeasurement>"
    )


def results(*measurements, serials=("SN-1",), before=""):
    """Results 20, about the actual components 31, 32 and so on."""
    passed = "<InspectionStatusEnum>PASS</InspectionStatusEnum>"
    numbered = list(enumerate(serials, 31))
    parts = [
        f'<ActualComponent id="{i}"><SerialNumber>{s}</SerialNumber><Status>{passed}</Status>'
        "</ActualComponent>"
        for i, s in numbered
    ]
    ids = listed("ActualComponentIds", *(f"<Id>{i}</Id>" for i, _ in numbered)) if serials else ""
    one = (
        f'<MeasurementResults id="20">{before}<MeasuredCharacteristics>'
        + listed("CharacteristicMeasurements", *(measurements or [measurement()]))
        + f"</MeasuredCharacteristics><InspectionStatus>{passed}</InspectionStatus>{ids}"
        + "</MeasurementResults>"
    )
    sets = listed("ActualComponentSets", listed("ActualComponentSet", *parts)) if serials else ""
    return f"<Results>{listed('MeasurementResultsSet', one)}{sets}</Results>"


def plan_file(number=1, name="Bore"):
    return document(units(MM) + characteristics(name=name), number)


def results_file(number=2, plan=1, uri=None, serial="SN-1"):
    cites = listed("ExternalQIFReferences", link(1, plan, uri))
    measured = results(measurement(item="1", xid="13"), serials=(serial,))
    return document(cites + units(MM) + measured, number)


def write(folder, **files):
    """Write `name.qif` for each keyword; give the paths in that order."""
    Path(folder).mkdir(parents=True, exist_ok=True)
    paths = [Path(folder, f"{name}.qif") for name in files]
    for path, text in zip(paths, files.values(), strict=True):
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
    return paths


def nquads(*paths):
    library = open_files(paths)
    assert not library.errors
    return "".join(mapped.nquads() for mapped in map_all(library))


class Graph:
    """The graph of some files, to be asked in SPARQL for rows of text."""

    def __init__(self, folder, **files):
        self.store = ox.Store()
        self.store.load(nquads(*write(folder, **files)), ox.RdfFormat.N_QUADS)

    def rows(self, query):
        found = self.store.query(query, prefixes=PREFIXES, use_default_graph_as_union=True)
        return [tuple(term and term.value for term in row) for row in found]

    def values(self, pattern):
        """What `?v` is in a graph pattern, sorted."""
        return sorted(value for (value,) in self.rows(f"SELECT ?v {{ {pattern} }}"))


def table_rows(index):
    """Each row of each table as a line that ends, as a quad does, in its document."""
    selected = ((name, index.tables.select(f"FROM {name}").rows) for name in layouts())
    counts = Counter((f"{name} {row}", row[0]) for name, rows in selected for row in rows)
    return {f"{count} {row} <{document}>" for (row, document), count in counts.items()}


def stored_quads(store, rows=True):
    """The quads and rows of a store's documents: what must not depend on its history."""
    query = """SELECT ?s ?p ?o ?g { GRAPH ?g { ?s ?p ?o }
        FILTER STRSTARTS(STR(?g), "https://w3id.org/qifkg/doc/") }"""
    with open_index(StoreFolder(Path(store))) as index:
        quads = {" ".join(map(str, row)) for row in index.query(query)}
        return quads | table_rows(index) if rows else quads
