"""What an error adds about a name that the store does not have, so that it is no dead end."""

from collections.abc import Iterable, Sequence

from qifkg.natural_sort import numbers_padded

_EXAMPLES = 5


def name_hint(near: Sequence[str], known: Iterable[str]) -> str:
    """The end of a sentence: the similar names, or failing those some that the store has."""
    if near:
        return f"; did you mean {' or '.join(map(repr, near))}?"
    names = sorted(set(known), key=numbers_padded)
    return f"; the store has {some_of(names)}" if names else "; the stored files name none"


def some_of(names: Sequence[str]) -> str:
    """The first few names, quoted, and how many more there are."""
    rest = len(names) - _EXAMPLES
    return ", ".join(map(repr, names[:_EXAMPLES])) + (f" and {rest:,} more" if rest > 0 else "")
