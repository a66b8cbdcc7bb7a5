import dataclasses
import inspect

import qifkg
from tools.api_docs import PAGE, attributes, current_text


def test_the_api_reference_is_current():
    assert PAGE.read_text(encoding="utf-8") == current_text(), "run: python -m tools.api_docs"


def test_each_attribute_in_a_docstring_exists():
    examples = {qifkg.InputError: qifkg.InputError("a.qif", "bad"), qifkg.Rows: qifkg.Rows()}
    seen = 0
    for cls in filter(inspect.isclass, (getattr(qifkg, name) for name in qifkg.__all__)):
        if not (cls in examples or dataclasses.is_dataclass(cls)):
            continue
        fields = [f.name for f in dataclasses.fields(cls)] if dataclasses.is_dataclass(cls) else []
        named = {name for names in attributes(cls) for name in names}
        assert named <= {*fields, *dir(examples.get(cls, cls))}, cls
        seen += len(named)
    assert seen > 70
