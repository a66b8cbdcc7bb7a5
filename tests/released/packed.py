"""The .tar.xz files of this folder. Each holds one folder, named as its own name begins."""

import tarfile
from pathlib import Path


def unpacked(name, folder):
    with tarfile.open(Path(__file__).with_name(f"{name}.tar.xz")) as packed:
        packed.extraction_filter = getattr(tarfile, "data_filter", None)  # Python 3.11.4 and later
        packed.extractall(folder)
    return folder / name.partition("-")[0]
