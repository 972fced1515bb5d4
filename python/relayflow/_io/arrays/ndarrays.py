"""NumPy's arrays as variables: in its files, or in memory, where SciPy or xarray may wrap them.

A file's shapes are read first, and nothing is unpickled.
"""

import contextlib
import functools
import io
import math
import sys
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import IO, Any

import numpy as np

from ..._arguments import numeric
from ..assembly.readings import Array, from_parts
from ..assembly.refusals import MAX_ARRAY_BYTES, check_count, check_size, open_archive
from ..assembly.vocabulary import pair_parts, role, words
from .variables import LONGEST_TEXT, MAX_SPARSE_VALUES, Shape, Variable

_UNNAMED = "its array"
_LONGEST_HEADER = 2**14
# A longer axis is one of draws, whose labels do not matter.
_MOST_LABELS = 2**14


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
    return Variable(_UNNAMED, "array", shape, load, parts["data"].is_complex, is_sparse=True)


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
        return iter([Variable(name or _UNNAMED, "pickled")])
    return _fields(name, shape, dtype, load)


def _fields(name: str, shape: Shape, dtype: Any, load: Callable[[], Array]) -> Iterator[Variable]:
    """The array, or the fields of a structured one."""
    for field in dtype.names or ():
        inner, path = dtype[field], f"{name}.{field}" if name else field
        # A copy lets the other fields go.
        own = functools.partial(lambda key: load()[key].copy(), field)
        yield from _fields(path, shape + inner.shape, inner.base, own)
    if dtype.kind in "biufc":
        yield Variable(name or _UNNAMED, "array", shape, load, dtype.kind == "c")
    elif dtype.kind in "SU" and math.prod(shape) * dtype.itemsize <= 4 * LONGEST_TEXT:
        yield Variable(name or _UNNAMED, "text", shape, load)
    elif not dtype.names:
        yield Variable(name or _UNNAMED, str(dtype))


def variables_in_memory(data: Any) -> list[Variable]:
    # Whoever holds a DataArray has imported xarray.
    if "xarray" in sys.modules and isinstance(data, sys.modules["xarray"].DataArray):
        return _labelled(data)
    if hasattr(data, "toarray"):
        is_complex = data.dtype.kind == "c"
        return [Variable(_UNNAMED, "array", data.shape, data.toarray, is_complex, is_sparse=True)]
    has_fields = isinstance(data, np.ndarray) and data.dtype.names
    with contextlib.suppress(TypeError):
        array = data if has_fields else numeric(data, "it")
        if array.ndim or has_fields:
            return list(_fields("", array.shape, array.dtype, lambda: array))
    kind = type(data).__name__
    raise TypeError(
        f"path must be a file name, an array of numbers or a DataFrame, not this {kind}"
    )


def _labelled(data: Any) -> list[Variable]:
    """Its other attributes become texts, and an axis of links a vector for each."""
    attrs = {str(key): np.array(v) for key, v in data.attrs.items() if isinstance(v, str)}
    name, unit = str(data.name or _UNNAMED), str(attrs.pop("units", attrs.pop("unit", "")))
    dims = tuple(map(str, data.dims))
    labels = {
        axis: list(map(str, data[dim].values))
        for axis, dim in enumerate(data.dims)
        if dim in data.coords and data.sizes[dim] <= _MOST_LABELS
    }
    for axis, names in labels.items():
        if len(names) == 2 and (parts := pair_parts(dict(enumerate(map(words, names))))):
            real, imaginary = (data.isel({data.dims[axis]: k}) for k in parts.popitem())
            return _labelled(real.copy(data=from_parts(real.values, imaginary.values)))
    texts = [Variable(f"attrs.{key}", "text", load=text.copy) for key, text in attrs.items()]
    for axis in (axis for axis in labels if role(dims[axis]) == "link"):
        vectors = zip(labels[axis], np.moveaxis(data.values, axis, 0), strict=True)
        found = ((link, variables_in_memory(values.ravel())[0]) for link, values in vectors)
        return [replace(v, name=link, unit=f"{name} {unit}") for link, v in found] + texts
    plain = variables_in_memory(data.values)
    return [replace(v, name=name, unit=unit, dims=dims, labels=labels) for v in plain] + texts
