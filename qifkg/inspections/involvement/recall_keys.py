"""The keys under which a recall finds a resource. Files and users' words get the same ones."""

import re
from urllib.parse import unquote

from qifkg.name_keys import folded

#: What a recall can be about. A `device` is any measurement resource: also a sensor or a fixture.
SUBJECTS = ("device", "machine", "operator", "program", "step", "lot", "supplier", "order")


def recall_key(subject: str, name: str) -> str:
    """Letter case and spacing do not count, nor does a program's folder."""
    if subject == "program":
        steps = [step for step in re.split(r"[/\\]", unquote(name)) if step.strip()]
        name = steps[-1] if steps else name
    return f"{subject}:{folded(name)}"


def name_only_key(subject: str, name: str) -> str:
    """The further key of a resource that has a name and no number, so may be any of that name."""
    return "unnumbered " + recall_key(subject, name)
