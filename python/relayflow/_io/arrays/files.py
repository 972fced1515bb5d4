"""Opens NumPy and MATLAB files, whose parsers' many errors all mean damage."""

import contextlib
import dataclasses
import functools
import inspect
import io
import itertools
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import IO

import numpy as np

from ..assembly import refusals
from ..assembly.readings import Array
from ..assembly.refusals import MAX_VARIABLES, OCTAVE, Refusal, check_count, reporting_damage
from .hdf5 import hdf5_variables
from .mat5 import mat5_variables
from .ndarrays import npy_variables, npz_variables
from .variables import Variable

ARRAY_ENDINGS = (".npy", ".npz", ".mat")


@contextlib.contextmanager
def open_variables(path: Path) -> Iterator[list[Variable]]:
    """The file's variables, which can be loaded until the block ends."""
    refusals.check_size(path.stat().st_size, refusals.MAX_ARRAY_BYTES)
    ending = path.suffix.lower()
    guarded = reporting_damage(ending)
    with contextlib.ExitStack() as stack:
        file = stack.enter_context(_Bounded(io.FileIO(path)))
        with reporting_damage(ending):
            if ending == ".npy":
                found = npy_variables("", lambda: path.open("rb"))
            else:
                found = npz_variables(file) if ending == ".npz" else _mat(file, path, stack)
            variables = list(itertools.islice(found, MAX_VARIABLES + 1))
        check_count(len(variables), MAX_VARIABLES, "variables and fields")
        yield [dataclasses.replace(v, load=guarded(v.load)) for v in variables]


class _Bounded(io.BufferedReader):
    """Python reserves what is asked for before it reads, and a damaged size may be huge."""

    def read(self, size: int | None = -1, /) -> bytes:
        is_large = size is not None and size > 2**20
        return super().read(min(size or 0, os.fstat(self.fileno()).st_size) if is_large else size)


def _mat(file: IO[bytes], path: Path, stack: contextlib.ExitStack) -> Iterator[Variable]:
    start = file.read(520)
    if b"\x89HDF" in (start[:4], start[512:516]):
        return hdf5_variables(path, stack)
    if 0 not in start[:4] and start[124:128] in (b"\0\1IM", b"\1\0MI"):
        return mat5_variables(file, "<" if start[126:128] == b"IM" else ">")
    if re.match(rb"# Created by Octave|# name:|Octave-1-|\x1f\x8b", start):
        raise Refusal(OCTAVE)
    return _mat4_variables(file)


def _mat4_variables(file: IO[bytes]) -> Iterator[Variable]:
    """Version 4 has no structs and no compression, so SciPy lists it safely."""
    from scipy.io import loadmat, whosmat

    def load(name: str) -> Array:
        # SciPy 1.18 warns unless it is told the type of a sparse result, and 1.14 cannot be told.
        options = {"spmatrix": False} if "spmatrix" in inspect.signature(loadmat).parameters else {}
        array = loadmat(file, variable_names=[name], **options)[name]
        return np.asarray(array.toarray() if hasattr(array, "toarray") else array)

    for name, shape, kind in whosmat(file):
        form, loader = "text" if kind == "char" else "array", functools.partial(load, name)
        yield Variable(name, form, tuple(map(int, shape)), loader, is_sparse=kind == "sparse")
