"""MAT-files of version 7.3, which are HDF5 with axes in reverse and complex numbers as pairs."""

import contextlib
import functools
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from ..assembly import refusals
from ..assembly.readings import Array
from ..assembly.refusals import MAX_VALUES, OCTAVE, Refusal, check_count, check_shape, check_size
from .variables import LONGEST_TEXT, MAX_SPARSE_VALUES, Shape, Variable, dense, text_rows, unfolded

_NUMBERS = {"double", "single"} | {f"{u}int{n}" for u in ("", "u") for n in (8, 16, 32, 64)}
_PAIR = np.dtype([("real", np.float64), ("imag", np.float64)])


def hdf5_variables(path: Path, stack: contextlib.ExitStack) -> Iterator[Variable]:
    file = stack.enter_context(refusals.required("h5py", f"{path} is a v7.3 file").File(path, "r"))
    for name, item in _members(file).items():
        if "OCTAVE_NEW_FORMAT" in item.attrs:
            raise Refusal(OCTAVE)
        yield from unfolded(functools.partial(iter, [_variable(name, item)]))


def _members(group: Any) -> dict[str, Any]:
    """Without links, which could lead to other files."""
    import h5py

    names = [name for name in group if isinstance(group.get(name, getlink=True), h5py.HardLink)]
    return {name: group[name] for name in names if not name.startswith("#")}


def _attribute(item: Any, key: str) -> str:
    value = item.attrs.get(key, "")
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)


def _variable(name: str, item: Any) -> Variable:
    stated, unit = _attribute(item, "MATLAB_class"), _attribute(item, "units")
    named = functools.partial(Variable, name, unit=unit or _attribute(item, "unit"))
    if hasattr(item, "keys"):
        members = _members(item)
        if "MATLAB_sparse" in item.attrs and stated in _NUMBERS:
            size = (int(item.attrs["MATLAB_sparse"]), members["jc"].size - 1)
            return named("array", size, lambda: _sparse(size, members), is_sparse=True)
        if stated in ("", "struct"):
            fields = functools.partial(map, _variable, members, members.values())
            return named("struct", width=len(members), children=fields)
    elif getattr(item, "shape", None) and not item.external and not item.is_virtual:
        shape = item.shape[::-1]
        is_numeric = item.dtype.kind in "iufc" or item.dtype.names == _PAIR.names
        if "MATLAB_empty" in item.attrs or not item.size:
            return named("empty")
        if item.dtype.metadata and "ref" in item.dtype.metadata:
            return named("cell", shape, width=1, children=lambda: _elements(item))
        if is_numeric and stated in ("", *_NUMBERS):
            return named("array", shape, lambda: _values(item).T, item.dtype.kind in "cV")
        if is_numeric and stated == "char" and item.size <= LONGEST_TEXT:
            return named("text", load=lambda: text_rows(_values(item), shape))
        if stated == "logical" and item.size == 1:
            return named(stated, load=lambda: np.asarray(item[()]))
    return named("object" if stated in ("", "array", "stack", "text") else stated)


def _elements(cells: Any) -> Iterator[Variable]:
    file, shape = cells.file, cells.shape
    return (_variable("", file[cells[np.unravel_index(k, shape)]]) for k in range(cells.size))


def _sparse(shape: Shape, parts: dict[str, Any]) -> Array:
    for part in parts.values():
        check_count(part.size, MAX_SPARSE_VALUES, "sparse values")
    # A matrix of zeros has only the starts of its columns.
    found = {name: _variable(name, part).load().ravel() for name, part in parts.items()}
    return dense(shape, *(found.get(name, np.empty(0)) for name in ("ir", "jc", "data")))


def _values(item: Any) -> Array:
    check_shape(item.shape[::-1], item.dtype.kind in "cV")
    # A chunk is unpacked whole, and may be larger than its array.
    check_size(math.prod(item.chunks or ()) * item.dtype.itemsize, 2 * MAX_VALUES, "a chunk of it")
    if item.dtype.names:
        return np.asarray(item.astype(_PAIR)[()]).view(np.complex128)
    widest = np.dtype(np.complex128 if item.dtype.kind == "c" else np.float64)
    return np.asarray((item.astype(widest) if item.dtype.itemsize > widest.itemsize else item)[()])
