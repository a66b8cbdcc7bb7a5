"""Write the mapping tables as JSON, one line for each type or element, so that diffs read well."""

import json
from typing import Any


def table_text(module: dict[str, Any]) -> str:
    sections = [
        '"generated": "by qifkg schema build; do not edit"',
        f'"namespace": {json.dumps(module["namespace"])}',
    ]
    for section in ("complexTypes", "simpleTypes", "elements"):
        entries = ",".join(f'\n  "{k}": {_entry(v)}' for k, v in module[section].items())
        sections.append(f'"{section}": {{{entries}\n}}')
    return "{\n" + ",\n".join(sections) + "\n}\n"


def _entry(definition: dict[str, Any]) -> str:
    # One element has hundreds of identity constraints.
    return json.dumps(definition).replace(' {"kind": ', '\n    {"kind": ')
