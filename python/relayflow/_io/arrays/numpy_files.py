"""NumPy's files. Shapes are read first, and nothing is unpickled."""

import functools
import io
import math
from collections.abc import Callable, Iterator
from typing import IO, Any

import numpy as np

from ..assembly.limits import MAX_ARRAY_BYTES, check_count, check_size, open_archive
from ..assembly.readings import Array
from .variables import LONGEST_TEXT, MAX_SPARSE_VALUES, UNNAMED, Shape, Variable

_LONGEST_HEADER = 2**14


def npz_variables(file: IO[bytes]) -> Iterator[Variable]:
    archive = open_archive(file)
    variables = {
        variable.name: variable
        for member in archive.namelist()
        if member.endswith(".npy")
        for variable in npy_variables(member[:-4], functools.partial(archive.open, member))
    }
    is_sparse = {"format", "shape", "data"} <= variables.keys()
    if is_sparse and variables["format"].kind == "text" and len(variables["data"].shape) < 4:
        names = {"indices", "row", "offsets", "coords"} & variables.keys()
        if names and variables["shape"].shape == (2,):
            return iter([_sparse(file, variables, sum(m.file_size for m in archive.infolist()))])
    return iter(variables.values())


def _sparse(file: IO[bytes], parts: dict[str, Variable], size: int) -> Variable:
    """The one matrix in a file of ``scipy.sparse.save_npz``."""
    from scipy.sparse import load_npz

    def load() -> Array:
        check_count(math.prod(parts["data"].shape), MAX_SPARSE_VALUES, "sparse values")
        check_size(size, 32 * MAX_SPARSE_VALUES, "its sparse matrix")
        file.seek(0)
        matrix = load_npz(file)
        if hasattr(matrix, "check_format"):
            matrix.check_format(full_check=True)
        return np.asarray(matrix.toarray())

    shape = tuple(parts["shape"].load().tolist())
    return Variable(UNNAMED, "array", shape, load, parts["data"].is_complex, is_sparse=True)


def npy_variables(name: str, opener: Callable[[], IO[bytes]]) -> Iterator[Variable]:
    npy: Any = np.lib.format
    with opener() as file:
        # NumPy would read a header of any stated length before it refused it.
        start = io.BytesIO(file.read(_LONGEST_HEADER))
    is_first = npy.read_magic(start) == (1, 0)
    shape, _, dtype = (npy.read_array_header_1_0 if is_first else npy.read_array_header_2_0)(start)
    if min(shape, default=0) < 0:
        raise ValueError("a negative length")

    def load() -> Array:
        check_size(math.prod(shape) * dtype.itemsize, MAX_ARRAY_BYTES, "its unpacked array")
        with opener() as file:
            return np.asarray(npy.read_array(file, allow_pickle=False))

    if dtype.hasobject:
        return iter([Variable(name or UNNAMED, "pickled")])
    return fields_of(name, shape, dtype, load)


def fields_of(
    name: str, shape: Shape, dtype: np.dtype[Any], load: Callable[[], Array]
) -> Iterator[Variable]:
    """The array, or the fields of a structured one."""
    if dtype.names:
        for field in dtype.names:
            inner, path = dtype[field], f"{name}.{field}" if name else field
            yield from fields_of(path, shape + inner.shape, inner.base, _field(load, field))
    elif dtype.kind in "biufc":
        yield Variable(name or UNNAMED, "array", shape, load, dtype.kind == "c")
    elif dtype.kind in "SU" and math.prod(shape) * dtype.itemsize <= 4 * LONGEST_TEXT:
        yield Variable(name or UNNAMED, "text", shape, load)
    else:
        yield Variable(name or UNNAMED, str(dtype))


def _field(load: Callable[[], Array], field: str) -> Callable[[], Array]:
    # A copy lets the other fields go.
    return lambda: load()[field].copy()
