"""The lists of what a release offers, and how a later one may differ.

Each line is `subject | aspect | value`. `RULES` says how the value of an aspect may change.
"""


def _may_gain(old, new):
    return set(old) <= set(new)


def _may_lose(old, new):
    return set(new) <= set(old)


def _may_gain_at_the_end(old, new):
    return new[: len(old)] == old


#: The aspects whose value is a list of words. The value of any other aspect must stay as it is.
RULES = {
    "choices": _may_gain,
    "methods": _may_gain,
    "spellings": _may_gain,
    "variables": _may_gain,
    "keywords": _may_gain,
    "attributes": _may_gain,
    "is a": _may_gain,
    "parameters": _may_gain,
    "obeys": _may_gain,
    "requires": _may_lose,
    "columns": _may_gain_at_the_end,
    "positional": _may_gain_at_the_end,
}


def breaks(released, current):
    """A sentence for each item of `released` that `current` lacks or has changed incompatibly."""
    found = []
    for (subject, aspect), old in released.items():
        new = current.get((subject, aspect))
        if new is None:
            found.append(f"{subject} | {aspect}: gone")
        elif not RULES.get(aspect, list.__eq__)(old.split(), new.split()):
            found.append(f"{subject} | {aspect}: was {old!r}, is {new!r}")
    return found


def parse(text):
    """The items of a list, by subject and aspect."""
    rows = ([part.strip() for part in line.split("|", 2)] for line in text.splitlines())
    return {(subject, aspect): value for subject, aspect, value in rows}


def lines_of(items):
    """Each item is a subject, an aspect, and a text or a list of words."""
    lines = []
    for subject, aspect, value in items:
        text = value if isinstance(value, str) else " ".join(value)
        lines.append(f"{subject} | {aspect} | {text}".rstrip() + "\n")
    return "".join(lines)
