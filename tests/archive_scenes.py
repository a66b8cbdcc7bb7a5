"""Documents and checks that the archive's tests share."""

import json
from pathlib import Path

import bagit

from qifkg.store.reader import open_index
from qifkg.store.record.folder import StoreFolder
from tests.documents import document, link, listed


def naming(*uris, number=1):
    """A design with a CAD model at each URI."""
    models = [
        f'<DigitalModel id="{at}"><Name>m</Name><File><Name>{uri}</Name></File></DigitalModel>'
        for at, uri in enumerate(uris, 10)
    ]
    external = (
        f'<DefinitionExternal n="{len(models)}" id="3">{"".join(models)}</DefinitionExternal>'
    )
    part = listed("PartSet", f'<Part id="2">{external}</Part>')
    return document(f"<Product>{part}</Product>", number)


def citing(number, *cited):
    """A document with a link for each pair of a number and a URI."""
    links = [link(at, other, uri) for at, (other, uri) in enumerate(cited, 1)]
    return document(listed("ExternalQIFReferences", *links), number)


def tree(folder):
    files = (path for path in Path(folder).rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def events(store):
    return list(map(json.loads, Path(store, "log.jsonl").read_bytes().splitlines()))


def package(bag):
    return json.loads(Path(bag, "data/package.json").read_bytes())


def all_quads(store):
    query = """SELECT ?s ?p ?o ?g { GRAPH ?g { ?s ?p ?o }
        FILTER (?g != <https://w3id.org/qifkg/ontology>) }"""
    with open_index(StoreFolder(Path(store))) as index:
        return {" ".join(map(str, row)) for row in index.query(query)}


def reseal(bag):
    """Make the manifests fit, as somebody would who edits a bag with a BagIt tool."""
    bagit.Bag(str(bag)).save(manifests=True)
