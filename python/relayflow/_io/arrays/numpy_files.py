"""NumPy's files, and arrays in memory. Shapes are read first, and nothing is unpickled."""

import contextlib
import functools
import io
import math
from collections.abc import Callable, Iterator
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from ..._arguments import numeric
from ..reading.damage import open_archive
from ..reading.limits import MAX_ARRAY_BYTES, check_count, check_size
from .variables import LONGEST_TEXT, MAX_SPARSE_VALUES, Shape, Variable

Opener = Callable[[], contextlib.AbstractContextManager[IO[bytes]]]

_UNNAMED = "its array"
_LONGEST_HEADER = 2**14


def variables_in_memory(data: Any) -> list[Variable]:
    if hasattr(data, "toarray"):
        is_complex = data.dtype.kind == "c"
        return [Variable(_UNNAMED, "array", data.shape, data.toarray, is_complex, is_sparse=True)]
    try:
        has_fields = isinstance(data, np.ndarray) and data.dtype.names
        array = data if has_fields else numeric(data, "it")
    except TypeError:
        raise TypeError(
            f"path must be a file name, an array of numbers or a DataFrame, not this "
            f"{type(data).__name__}"
        ) from None
    if array.ndim == 0 and not has_fields:
        raise TypeError(f"path must be a file name, an array or a DataFrame, not {data!r}")
    return list(_fields("", array.shape, array.dtype, lambda: array))


def npy_variables(file: IO[bytes]) -> Iterator[Variable]:
    def rewound() -> contextlib.AbstractContextManager[IO[bytes]]:
        file.seek(0)
        return contextlib.nullcontext(file)

    return _stored("", rewound)


def npz_variables(file: IO[bytes]) -> Iterator[Variable]:
    archive = open_archive(file)
    variables = {
        variable.name: variable
        for member in archive.namelist()
        if member.endswith(".npy")
        for variable in _stored(
            member.removesuffix(".npy"), functools.partial(archive.open, member)
        )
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

    def load() -> NDArray[Any]:
        check_count(math.prod(parts["data"].shape), MAX_SPARSE_VALUES, "sparse values")
        check_size(size, 32 * MAX_SPARSE_VALUES, "its sparse matrix")
        file.seek(0)
        matrix = load_npz(file)
        if hasattr(matrix, "check_format"):
            matrix.check_format(full_check=True)
        return np.asarray(matrix.toarray())

    shape = tuple(parts["shape"].load().tolist())
    return Variable(_UNNAMED, "array", shape, load, parts["data"].is_complex, is_sparse=True)


def _stored(name: str, opener: Opener) -> Iterator[Variable]:
    npy: Any = np.lib.format
    with opener() as file:
        # NumPy would read a header of any stated length before it refused it.
        start = io.BytesIO(file.read(_LONGEST_HEADER))
    is_first = npy.read_magic(start) == (1, 0)
    shape, _, dtype = (npy.read_array_header_1_0 if is_first else npy.read_array_header_2_0)(start)
    if min(shape, default=0) < 0:
        raise ValueError("a negative length")

    def load() -> NDArray[Any]:
        check_size(math.prod(shape) * dtype.itemsize, MAX_ARRAY_BYTES, "its unpacked array")
        with opener() as file:
            return np.asarray(npy.read_array(file, allow_pickle=False))

    if dtype.hasobject:
        return iter([Variable(name or _UNNAMED, "object", note="pickled")])
    return _fields(name, shape, dtype, load)


def _fields(
    name: str, shape: Shape, dtype: np.dtype[Any], load: Callable[[], NDArray[Any]]
) -> Iterator[Variable]:
    """The array, or the fields of a structured one."""
    if dtype.names:
        for field in dtype.names:
            inner, path = dtype[field], f"{name}.{field}" if name else field
            yield from _fields(path, shape + inner.shape, inner.base, _field(load, field))
    elif dtype.kind in "biufc":
        yield Variable(name or _UNNAMED, "array", shape, load, dtype.kind == "c")
    elif dtype.kind in "SU" and math.prod(shape) * dtype.itemsize <= 4 * LONGEST_TEXT:
        yield Variable(name or _UNNAMED, "text", shape, load)
    else:
        yield Variable(name or _UNNAMED, "object", note=str(dtype))


def _field(load: Callable[[], NDArray[Any]], field: str) -> Callable[[], NDArray[Any]]:
    # A copy lets the other fields go.
    return lambda: load()[field].copy()
