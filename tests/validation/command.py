"""Run the command on files, and read its findings."""

import json

from typer.testing import CliRunner

from qifkg.cli.app import app
from qifkg.data_folders import SHAPES
from tests.validation.cases import CLEAN

EXAMPLE = SHAPES / "examples" / "company.ttl"


BROKEN = CLEAN.replace("<Value>10.2<", '<Value>&lt;b>"10,2\\<').replace('xId="4"', 'xId="3"')


def run(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def rules_of(*arguments):
    findings = json.loads(run("validate", "--format", "json", *arguments).stdout)["findings"]
    return [finding["rule"] for finding in findings]


def line_with(text, words):
    return text[: text.index(words)].count("\n") + 1
