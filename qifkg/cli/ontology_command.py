"""`qifkg ontology`"""

from pathlib import Path
from typing import Annotated

import typer

from qifkg.cli.console import data_output, say
from qifkg.errors import QifkgError
from qifkg.plain_text import one_line


def ontology(
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            help="A .ttl, .owl, .jsonld, .nt, .rdf or .html file, or a folder. "
            "By default, Turtle goes to the screen.",
        ),
    ] = None,
    shapes: Annotated[
        bool, typer.Option("--shapes", help="Write the SHACL shapes, not the ontology.")
    ] = False,
    align: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Add the alignment to sosa or iof."),
    ] = None,
) -> None:
    """Write the ontology, its reference pages or the SHACL shapes. Needs no store.

    A .html file is a searchable reference that works offline. A folder gets the reference with a
    page for each namespace, and the ontology beside it, ready for a web server.

    For owlready2, write a .owl file: it reads neither Turtle nor JSON-LD.
    """
    from qifkg.owl.graph_files import FORMATS, graph_bytes
    from qifkg.owl.whole_ontology import ontology_triples

    ending = "ttl" if output is None else "" if output.is_dir() else output.suffix[1:].lower()
    is_reference = ending in ("", "html", "htm")
    listed = ", ".join(f".{known}" for known in FORMATS)
    if shapes and align:
        raise QifkgError("--align adds to the ontology, and cannot be used with --shapes")
    if shapes and ending not in FORMATS:
        raise QifkgError(f"{output}: the shapes are written to a file that ends in one of {listed}")
    if not is_reference and ending not in FORMATS:
        raise QifkgError(
            f"{output}: this command writes no .{ending} files; "
            f"name a folder, or a file that ends in one of {listed}, .html"
        )
    if shapes:
        from qifkg.validation.standalone.whole_shapes import shapes_triples

        triples, prefixes = shapes_triples()
    else:
        triples, prefixes = ontology_triples(align or ())
    if output and not ending:
        from qifkg.owl.reference.reference_pages import site_files

        _write_folder(output, site_files(triples, prefixes))
        say(one_line(f"Wrote {output}. Its first page is {output / 'index.html'}."))
        return
    if is_reference:
        from qifkg.owl.reference.reference_pages import single_page

        content = single_page(triples, prefixes)
    else:
        content = graph_bytes(triples, prefixes, FORMATS[ending])
    with data_output(output) as file:
        file.write(content)
    if output:
        say(one_line(f"Wrote {output}."))


def _write_folder(folder: Path, files: dict[str, bytes]) -> None:
    from qifkg.store.output_files import protect

    if folder.exists() and not folder.is_dir():
        raise QifkgError(f"{folder}: this is a file; name a folder, or a file with an ending")
    protect(folder / "index.html")
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        with data_output(folder / name) as file:
            file.write(content)
