"""More rows than Virtuoso gives at once. Oxigraph has no such limit."""

import json

from qifkg import Store
from tests import documents
from tests.documents import write
from tests.store.remote.servers import VIRTUOSO_LOGIN


def test_more_than_ten_thousand_measurements(run, virtuoso, brisk, tmp_path, monkeypatch):
    """Each hundredth passed outside its limits. The others have no value, to save time."""
    for name, value in VIRTUOSO_LOGIN.items():
        monkeypatch.setenv(name, value)
    assert run("remote", "set", *virtuoso.options, "--take-over").code == 0
    ids = range(100, 10_201)
    measured = [documents.measurement(n, "<!---->" if n % 100 else f"11.{n}1234567") for n in ids]
    body = documents.units(documents.MM) + documents.characteristics()
    (path,) = write(tmp_path, many=documents.document(body + documents.results(*measured)))
    assert Store("qifkg-store").ingest(path, validate=False).ok
    assert [(row["id"], row["value_si"]) for row in Store("qifkg-store").query("measurements")] == [
        (n, None if n % 100 else float(f"11.{n}1234567e-3")) for n in ids
    ]
    findings = json.loads(run("audit", "--format", "json").out)["findings"]
    mismatched = [int(each["id"]) for each in findings if each["rule"] == "verdict-mismatch"]
    assert sorted(mismatched) == list(ids[::100])
