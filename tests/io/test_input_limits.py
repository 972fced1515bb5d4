"""Small files that unpack to much, read in a process with little memory."""

import gzip
import io
import json
import os
import struct
import subprocess
import sys
import zipfile
import zlib

import h5py
import numpy as np
import openpyxl
import pytest
from scipy import sparse
from scipy.io import savemat

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="it caps memory as Linux does")

# It may take `spare` MiB beyond what the libraries take.
CAPPED = """
import json, pathlib, resource, sys
import h5py, openpyxl, scipy.io, relayflow as rf

folder, spare = sys.argv[1:]
used = int(pathlib.Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + int(spare) * 2**20,) * 2)
found = {"within": {}, "past": {}}
for path in pathlib.Path(folder).glob("*/*"):
    try:
        found[path.parent.name][path.name] = rf.load_gains(path).nbytes // 2**20
    except (ValueError, MemoryError) as error:
        found[path.parent.name][path.name] = repr(error)
print(json.dumps(found))
"""


def save_within_limits(folder):
    """Each result is 16 MiB, a 128th of the limit."""
    np.savez_compressed(folder / "bytes.npz", G_db=np.zeros((2**17, 4, 4), np.uint8))
    np.savez_compressed(folder / "doubles.npz", G_db=np.zeros((4, 4, 2**8, 2**9)))
    np.savez_compressed(folder / "vectors.npz", h_sd=np.zeros(2**19), h_ds=np.zeros(2**19))
    coefficients = np.zeros((4, 4, 2**16), np.complex128, order="F")
    savemat(folder / "struct.mat", {"run": {"H": coefficients}}, do_compression=True)
    with h5py.File(folder / "v73.mat", "w", userblock_size=512) as file:
        file.create_dataset("H", (2**16, 4, 4), [("real", "f8"), ("imag", "f8")], chunks=True)
    (folder / "table.csv.gz").write_bytes(gzip.compress(b"S-D (dB)\n" + b"1\n" * 2**19))


def save_stated_npz(path, **headers):
    with zipfile.ZipFile(path, "w") as archive:
        for name, (kind, shape) in headers.items():
            with archive.open(f"{name}.npy", "w") as file:
                header = {"descr": kind, "fortran_order": False, "shape": shape}
                np.lib.format.write_array_header_1_0(file, header)


def save_stated_mat(path, arrays, shape, stated):
    """A packed file in which the array of `shape` states another."""
    savemat(buffer := io.BytesIO(), arrays)
    old, new = (struct.pack(f"<{len(shape) + 1}i", 4 * len(shape), *s) for s in (shape, stated))
    data = buffer.getvalue()
    packed = zlib.compress(data[128:].replace(old, new))
    path.write_bytes(data[:128] + struct.pack("<II", 15, len(packed)) + packed)


def save_padded_book(path, mebibytes, stated=None):
    """A workbook with cells but no end of a row, or one that states a size."""
    openpyxl.Workbook().save(buffer := io.BytesIO())
    with (
        zipfile.ZipFile(buffer) as plain,
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
    ):
        for name in plain.namelist():
            head, end, tail = plain.read(name).partition(b"</sheetData>")
            with archive.open(name, "w") as file:
                file.writelines([head, *[b"<c/>" * 2**18] * (mebibytes if end else 0), end, tail])
        if stated:
            archive.infolist()[0].file_size = stated


def save_past_limits(folder):
    save_stated_npz(folder / "bytes.npz", G=("u1", (2**24 + 1, 4, 4)))
    save_stated_npz(folder / "complex.npz", G=("<c8", (2**23 + 1, 4, 4)))
    save_stated_npz(folder / "vector.npz", h_sd=("u1", (2**26 + 1,)))
    save_stated_npz(folder / "records.npz", G=([("H", "u1", (2, 2)), ("x", "V9999")], (2**20,)))
    cube, cells = np.ones((2, 2, 3)), np.array([np.eye(2)] * 3 + [None], object)[:3]
    save_stated_mat(folder / "struct.mat", {"run": {"G": cube}}, (2, 2, 3), (2, 2, 2**27))
    save_stated_mat(folder / "cells.mat", {"C": cells}, (1, 3), (1, 2**21))
    huge = sparse.coo_matrix((10**5, 10**5))
    sparse.save_npz(folder / "sparse.npz", huge)
    savemat(folder / "sparse.mat", {"G": huge}, do_compression=True)
    with h5py.File(folder / "v73.mat", "w", userblock_size=512) as file:
        file.create_dataset("run/G", (2**30, 4, 4), "f8", chunks=True)
    with h5py.File(folder / "chunk.mat", "w", userblock_size=512) as file:
        file.create_dataset("G", (3, 2, 2), "f8", chunks=(2**26, 2, 2), maxshape=(None, 2, 2))
    # Gzip's members may be joined end to end.
    header = gzip.compress(b"S-R1,S-R2,S-D,R1-R2,R1-D,R2-D\n")
    (folder / "rows.csv.gz").write_bytes(header + gzip.compress(b"1\n" * 2**20) * 17)
    (folder / "bytes.csv.gz").write_bytes(header + gzip.compress(b" " * 2**20) * 9000)
    (folder / "line.csv.gz").write_bytes(header + gzip.compress(b"1" * 2**21))
    save_padded_book(folder / "bytes.xlsx", 0, stated=2**29)
    save_padded_book(folder / "row.xlsx", 6)


def test_files_fit_in_memory_or_are_refused_without_it(tmp_path):
    """The cap is a 128th of 6 GiB."""
    for name, save in [("within", save_within_limits), ("past", save_past_limits)]:
        (tmp_path / name).mkdir()
        save(tmp_path / name)
    command = [sys.executable, "-c", CAPPED, tmp_path, "48"]
    outcomes = json.loads(
        subprocess.check_output(command, env=os.environ | {"OMP_NUM_THREADS": "1"})
    )
    assert list(outcomes["within"].values()) == [16] * 6
    assert len(outcomes["past"]) == 15
    assert [text for text in outcomes["past"].values() if "past the size limit" not in text] == []
