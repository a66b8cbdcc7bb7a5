from contextlib import closing

import pyoxigraph as ox

from qifkg.store.index import checkpoints
from qifkg.store.index.embedded import EmbeddedIndex
from qifkg.store.record.folder import StoreFolder


def test_removals_give_their_space_back_once_they_add_up(tmp_path):
    folder = StoreFolder(tmp_path)
    folder.index.mkdir()

    def change(base, numbers, quads):
        with closing(EmbeddedIndex(folder, base)) as index:
            for graph in (f"urn:g:{number}" for number in numbers):
                lines = (f"<urn:s:{n}> <urn:p> <urn:o> <{graph}> .\n" for n in range(quads))
                index.replace({graph: "".join(lines).encode()})
            name = index.checkpoint()
        path = checkpoints.path_of(folder, name)
        assert len(ox.Store.read_only(str(path))) == 50 * (200 - numbers.stop * (not quads))
        size = sum(file.stat().st_size for file in path.glob("*.sst"))
        return name, size, (path / "dropped-graphs").read_text()

    name, whole, _ = change(None, range(200), 50)
    name, _, dropped = change(name, range(20), 0)
    assert dropped == "20"
    name, _, dropped = change(name, range(20, 35), 0)
    assert dropped == "35"
    name, size, dropped = change(name, range(35, 100), 0)
    assert dropped == "0" and size < 0.6 * whole
