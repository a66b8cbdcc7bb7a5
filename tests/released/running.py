"""List what only the running product shows: JSON keys, columns of files and URL parameters.

For a new release: `python -m tests.released.running tests/released/running-COMMIT.txt`.
"""

import sys
import tempfile
from pathlib import Path

from qifkg import __version__
from tests.released.lists import lines_of
from tests.released.outputs import TOKEN, make_store, output_items
from tests.server.servers import serving


def listing(folder):
    with serving(make_store(folder), folder / "server", "--workers", 1, token=TOKEN) as server:
        items = list(output_items(folder, server))
        # That list looks into the server, whose modules had other names in the first release.
        if __version__ != "0.1.0":
            from tests.released.url_parameters import parameter_items

            items += parameter_items(folder, server)
    return lines_of(items)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        Path(sys.argv[1]).write_bytes(listing(Path(scratch)).encode("utf-8"))
