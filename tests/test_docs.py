"""The docs say what the product does. tests/test_install.py runs their examples."""

import re
import tomllib
from itertools import chain

import pytest
import typer

import qifkg
from qifkg.cli.app import app
from qifkg.data_folders import DATA
from tests.manual_examples import BLOCK

PAGES = [DATA / "README.md", *sorted((DATA / "docs").glob("*.md"))]


def text(name):
    return (DATA / "docs" / name).read_text(encoding="utf-8")


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", BLOCK.sub("", page.read_text(encoding="utf-8")))
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\(([^)#:]*)(?:#([^)]*))?\)", page.read_text(encoding="utf-8"))
    for file, anchor in links:
        target = page.parent / file if file else page
        assert target.exists(), file
        assert not anchor or anchor in anchors(target), f"{file}#{anchor}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_no_example_escapes_being_run(page):
    languages = {language for language, file, _ in BLOCK.findall(text(page)) if not file}
    for_a_checkout = {"sh"} if page.name in ("README.md", "development.md") else set()
    assert languages <= {"console", "python", "url", "text", *for_a_checkout}


def test_commands_in_running_text_exist():
    known = dict(commands(typer.main.get_command(app), "qifkg"))
    options = {name for each in known.values() for p in each.params for name in p.opts}
    options |= {name for each in known.values() for p in each.params for name in p.secondary_opts}
    spans = {span for page in PAGES for span in re.findall("`([^`]+)`", BLOCK.sub("", text(page)))}
    named = {
        " ".join(span.split()[:2])
        for span in spans
        if re.match(r"qifkg (?!index|store)[a-z]", span)
    }
    assert len(named) > 5 and named - set(known) == set()
    flags = {found[0] for span in spans if (found := re.match(r"--\w[\w-]*", span))}
    assert len(flags) > 20 and flags - options - {"--help"} == set()


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in readme] == []


def commands(command, path):
    yield path, command
    for name, inner in getattr(command, "commands", {}).items():
        yield from commands(inner, f"{path} {name}")


def test_every_command_and_option_is_documented():
    everything = "\n".join(page.read_text(encoding="utf-8") for page in PAGES)
    missing = []
    for path, command in commands(typer.main.get_command(app), "qifkg"):
        spellings = [[path]] + [p.opts + p.secondary_opts for p in command.params]
        missing += [
            (path, names)
            for names in spellings
            if names[0].startswith(("-", "qifkg")) and not any(n in everything for n in names)
        ]
    assert missing == []


def test_every_public_name_is_documented():
    methods = [name for name in vars(qifkg.Store) if not name.startswith("_")]
    assert [name for name in qifkg.__all__ + methods if name not in text("api-reference.md")] == []


def test_the_licence_of_every_dependency_is_named():
    project = tomllib.loads((DATA / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    extras = (each for name, each in project["optional-dependencies"].items() if name != "dev")
    names = {re.match(r"[\w-]+", each)[0] for each in chain(project["dependencies"], *extras)}
    assert names - set(re.findall(r"[\w-]+", text("licences.md"))) == set()
