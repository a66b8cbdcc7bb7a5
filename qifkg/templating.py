"""Load Jinja templates, so that all escape users' text and fail on a name that is not defined."""

from datetime import UTC, datetime
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined


def today() -> str:
    """The day in UTC, which a report bears so that it can be filed."""
    return datetime.now(UTC).date().isoformat()


def templates_in(
    folder: Path, *, trim_blocks: bool = True, lstrip_blocks: bool = False
) -> Environment:
    """The templates of a folder. The options are Jinja's, for white space around a block."""
    return Environment(
        loader=FileSystemLoader(folder),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=trim_blocks,
        lstrip_blocks=lstrip_blocks,
    )
