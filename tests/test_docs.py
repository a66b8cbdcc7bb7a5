"""The docs say what the product does."""

import re
import shlex

import pytest
import typer

import qifkg
from qifkg.cli.app import app
from qifkg.data_folders import DATA

PAGES = [DATA / "README.md", *sorted((DATA / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w+) ?(\S*)\n(.*?)^```", re.DOTALL | re.MULTILINE)


def text(name):
    return (DATA / "docs" / name).read_text(encoding="utf-8")


def test_the_tutorial_and_the_pages_that_go_on_from_it(run, tmp_path):
    ran = 0
    for page in ("tutorial.md", "tracing.md", "recall.md", "export.md", "api.md", "store.md"):
        names = {}
        for language, file, body in BLOCK.findall(text(page)):
            if file:
                (tmp_path / file).write_text(body, encoding="utf-8")
            elif language == "python":
                exec(body, names)
            for step in body.split("$ qifkg ")[1:] if language == "console" else ():
                command, *shown = step.splitlines()
                done = run(*shlex.split(command))
                assert done.code == 0, (command, done.err)
                assert set(shown) <= set(done.out.splitlines()), command
                ran += 1
    assert ran > 15


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\(([^)#:]+)(?:#[^)]*)?\)", page.read_text(encoding="utf-8")):
        assert (page.parent / target).exists(), target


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
    assert [name for name in qifkg.__all__ + methods if name not in text("api.md")] == []
