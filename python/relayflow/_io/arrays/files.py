"""Opens NumPy and MATLAB files, whose parsers' many errors all mean damage."""

import contextlib
import dataclasses
import functools
import io
import itertools
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from ..reading.damage import reporting_damage
from ..reading.limits import MAX_ARRAY_BYTES, MAX_VARIABLES, Refusal, check_count, check_size
from .hdf5 import hdf5_variables
from .mat5 import mat5_variables
from .numpy_files import npy_variables, npz_variables
from .variables import Variable

ARRAY_ENDINGS = (".npy", ".npz", ".mat")
_OTHER_FORMATS = {
    rb"# Created by Octave|# name:|Octave-1-": "one of Octave's own formats",
    rb"\x1f\x8b": "gzip's format, as from Octave's save -zip",
    rb"[-+.e\d\s]{8}": "text, as from save -ascii",
}


@contextlib.contextmanager
def open_variables(path: Path) -> Iterator[list[Variable]]:
    """The file's variables, which can be loaded until the block ends."""
    check_size(path.stat().st_size, MAX_ARRAY_BYTES)
    ending = path.suffix.lower()

    def load(variable: Variable) -> NDArray[Any]:
        with reporting_damage(ending):
            return variable.load()

    with contextlib.ExitStack() as stack:
        file = stack.enter_context(path.open("rb"))
        with reporting_damage(ending):
            if ending == ".mat":
                found = _mat_variables(file, path, stack)
            else:
                found = npy_variables(file) if ending == ".npy" else npz_variables(file)
            variables = list(itertools.islice(found, MAX_VARIABLES + 1))
        check_count(len(variables), MAX_VARIABLES, "variables and fields")
        yield [dataclasses.replace(v, load=functools.partial(load, v)) for v in variables]


def _mat_variables(file: IO[bytes], path: Path, stack: contextlib.ExitStack) -> Iterator[Variable]:
    start = file.read(520)
    if b"\x89HDF" in (start[:4], start[512:516]):
        return hdf5_variables(path, stack)
    if 0 not in start[:4] and start[124:128] in (b"\0\1IM", b"\1\0MI"):
        return mat5_variables(file, "<" if start[126:128] == b"IM" else ">")
    for mark, name in _OTHER_FORMATS.items():
        if re.match(mark, start):
            raise Refusal(f"it is in {name}; load it there, and write it with save -v7")
    return _mat4_variables(path)


class _Bounded(io.BufferedReader):
    """Python reserves what is asked for before it reads, and a damaged size may be huge."""

    def read(self, size: int | None = -1, /) -> bytes:
        return super().read(None if size is None else min(size, os.fstat(self.fileno()).st_size))


def _mat4_variables(path: Path) -> Iterator[Variable]:
    """Version 4 has no structs and no compression, so SciPy lists it safely."""
    from scipy.io import loadmat, whosmat

    def load(name: str) -> NDArray[Any]:
        with _Bounded(io.FileIO(path)) as file:
            array = loadmat(file, variable_names=[name])[name]
        return np.asarray(array.toarray() if hasattr(array, "toarray") else array)

    with _Bounded(io.FileIO(path)) as file:
        listed = whosmat(file)
    for name, shape, kind in listed:
        form: Any = "text" if kind == "char" else "array"
        loader = functools.partial(load, name)
        yield Variable(name, form, tuple(map(int, shape)), loader, is_sparse=kind == "sparse")
