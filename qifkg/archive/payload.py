"""The files under a bag's `data` folder."""

import shutil
from collections import Counter, defaultdict
from pathlib import Path
from typing import Any

import pyoxigraph as ox

from qifkg.archive.dependencies import document_rows
from qifkg.archive.entries import Entry
from qifkg.archive.package import EVENTS, ORIGINALS
from qifkg.archive.staging import copy_out
from qifkg.data_folders import ONTOLOGY, SHAPES
from qifkg.owl.graph_files import ontology_bytes
from qifkg.query.library import packaged_query
from qifkg.rdf.sparql_text import bind
from qifkg.rdf.terms import digest_of
from qifkg.store.index.document_graphs import graph_names
from qifkg.store.index.queryable import Index
from qifkg.store.provenance.event_graph import event_quads
from qifkg.store.record import log
from qifkg.store.record.arrivals import Arrivals
from qifkg.store.record.document_keys import SHA512_START
from qifkg.store.record.file_names import folded, safe_name
from qifkg.store.record.folder import StoreFolder
from qifkg.store.record.holdings import holdings_of
from qifkg.templating import templates_in
from qifkg.validation import finding_formats
from qifkg.validation.findings import Finding, in_order

Json = dict[str, Any]

#: Where a dependency may mean more documents than this, the page lists them once for all.
_MOST_NAMED = 5


def write_originals(bag: Path, folder: StoreFolder, documents: list[Json]) -> None:
    """Side by side where their names allow it. Each file's entry is given its `path`."""
    files = [file for document in documents for file in document["files"]]
    files += [f for d in documents for need in d["dependencies"] for f in need["files"]]
    # Readers of manifests disagree on what a percent sign means.
    names = [safe_name(file["name"]).replace("%", "_") for file in files]
    distinct = {(folded(name), file["sha512"]) for name, file in zip(names, files, strict=True)}
    uses = Counter(name for name, _ in distinct)
    paths: dict[tuple[str, str], str] = {}
    for name, file in zip(names, files, strict=True):
        key = folded(name), file["sha512"]
        if key not in paths:
            apart = uses[key[0]] > 1 or SHA512_START.fullmatch(name)
            paths[key] = ORIGINALS + (f"{file['sha512'][:16]}/{name}" if apart else name)
            copy_out(folder, file["sha512"], file["name"], bag / paths[key])
        file["path"] = paths[key]


def write_chains(bag: Path, chains: list[list[log.Event]]) -> list[Json]:
    written = []
    for number, chain in enumerate(chains):
        path = EVENTS + (f"imported-{number}.jsonl" if number else "log.jsonl")
        (bag / EVENTS).mkdir(exist_ok=True)
        with (bag / path).open("wb") as file:
            file.writelines(map(log.line_of, chain))
        withheld = sum(log.WITHHELD in event for event in chain)
        counts = {"events": len(chain), "withheld": withheld}
        written.append({"path": path, "head": chain[-1]["hash"], **counts})
    return written


def write_graph(bag: Path, index: Index, digests: list[str], chains: list[list[log.Event]]) -> None:
    """Each subject starts with its document's IRI, so one document at a time sorts the whole."""
    events = {e["hash"]: e for chain in chains for e in chain if log.WITHHELD not in e}
    with (bag / "data/graph.nq").open("wb") as file:
        for digest in digests:
            file.writelines(sorted(q for name in graph_names(digest) for q in _quads(index, name)))
        for _, event in sorted(events.items()):
            file.writelines(sorted(event_quads(event, imported=False).encode().splitlines(True)))


def _quads(index: Index, graph: str) -> list[bytes]:
    triples = index.query(
        bind(packaged_query("store/graph").text, {"graph": [ox.NamedNode(graph)]})
    )
    assert isinstance(triples, ox.QueryTriples)
    lines = (triples.serialize(format=ox.RdfFormat.N_TRIPLES) or b"").splitlines()
    end = f"<{graph}> .\n".encode()
    return [line[:-1] + end for line in lines]


def write_vocabulary(bag: Path) -> None:
    (bag / "data/ontology.ttl").write_bytes(ontology_bytes(ox.RdfFormat.TURTLE))
    for source in (ONTOLOGY, SHAPES):
        for path in source.rglob("*.ttl"):
            target = bag / "data" / source.name / path.relative_to(source)
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(path, target)


def write_reports(bag: Path, index: Index, listed: list[Entry], documents: list[Json]) -> None:
    """Report on the validated documents. A file goes by its path below `originals`."""
    names = {
        entry.digest: document["files"][0]["path"].removeprefix(ORIGINALS)
        for entry, document in zip(listed, documents, strict=True)
        if entry.fields["validation"] != ["not validated"]
    }
    if not names:
        return
    found: dict[str, list[Finding]] = defaultdict(list)
    for digest, row in document_rows(index, "findings", names):
        place = names[digest], int(row["line"]) if "line" in row else None, row.get("id")
        found[digest].append(Finding(row["rule"], row["severity"], *place, row["message"]))
    findings = [finding for digest in names for finding in in_order(found[digest])]
    home = bag / "data/reports"
    home.mkdir()
    (home / "validation.json").write_bytes(finding_formats.json_report(findings).encode())
    page = finding_formats.html_report(findings, list(names.values()), [])
    (home / "validation.html").write_bytes(page.encode())


def _shared(package: Json) -> dict[str, set[str]]:
    """By QPId, the documents that the dependencies with many of them may mean."""
    found = defaultdict(set)
    for need in (need for document in package["documents"] for need in document["dependencies"]):
        if len(need["documents"]) > _MOST_NAMED:
            found[need["qpid"]].update(need["documents"])
    return found


def write_page(bag: Path, package: Json, chains: list[list[log.Event]]) -> None:
    """The page tells where a file came from only as the bag's own `chains` disclose it."""
    template = templates_in(Path(__file__).parent).get_template("index.html")
    names = {
        document["document"]: document["files"][0]["name"] for document in package["documents"]
    }
    disclosed = Arrivals(holdings_of(event for chain in chains[:1] for event in chain))
    arrivals = {iri: disclosed.of_documents([digest_of(iri) or iri]) for iri in names}
    has_reports = (bag / "data/reports").exists()
    page = template.generate(
        **package,
        names=names,
        arrivals=arrivals,
        shared=_shared(package),
        most=_MOST_NAMED,
        has_reports=has_reports,
    )
    with (bag / "data/index.html").open("wb") as file:
        file.writelines(chunk.encode() for chunk in page)
