"""MAT-files of version 7.3, which are HDF5 with axes in reverse and complex numbers as pairs."""

import contextlib
import functools
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..reading.limits import MAX_CELLS, MAX_VALUES, Refusal, check_count, check_shape, check_size
from .variables import (
    LONGEST_TEXT,
    MAX_DEPTH,
    MAX_SPARSE_VALUES,
    Shape,
    Variable,
    dense,
    gathered,
    sample_index,
)

Fields = tuple[str, ...]

_NUMBERS = {"double", "single"} | {f"{u}int{n}" for u in ("", "u") for n in (8, 16, 32, 64)}
_PAIR = np.dtype([("real", np.float64), ("imag", np.float64)])


def hdf5_variables(path: Path, stack: contextlib.ExitStack) -> Iterator[Variable]:
    try:
        import h5py
    except ImportError:
        raise ImportError(
            f"{path} is a v7.3 file, which needs h5py; run: pip install h5py"
        ) from None
    file = stack.enter_context(h5py.File(path, "r"))
    for name, item in _members(file).items():
        if "OCTAVE_NEW_FORMAT" in item.attrs:
            raise Refusal(
                "it is in one of Octave's own formats; load it there, and write it with save -v7"
            )
        for fields, outers, leaf in _leaves(item, 0):
            first = _variable(".".join((name, *fields)), leaf)
            yield gathered(first, outers, functools.partial(_parts, item, fields, 0))
            for key in {"unit", "units"}.intersection(leaf.attrs):
                text = functools.partial(np.array, str(leaf.attrs[key]))
                yield Variable(f"{first.name}.{key}", "text", load=text)


def _members(group: Any) -> dict[str, Any]:
    """Without links, which could lead to other files."""
    import h5py

    names = [name for name in group if isinstance(group.get(name, getlink=True), h5py.HardLink)]
    return {name: group[name] for name in names if not name.startswith("#")}


def _kind(item: Any) -> str:
    """``struct``, ``cell``, ``array``, ``sparse``, ``char``, or the name of another class."""
    stated = item.attrs.get("MATLAB_class", "")
    stated = stated.decode() if isinstance(stated, bytes) else str(stated)
    if hasattr(item, "keys"):
        is_sparse = "MATLAB_sparse" in item.attrs and stated in _NUMBERS
        return "sparse" if is_sparse else stated or "struct"
    if not getattr(item, "shape", None) or item.external or item.is_virtual:
        return "object"
    if "MATLAB_empty" in item.attrs or not item.size:
        return "empty"
    if item.dtype.metadata and "ref" in item.dtype.metadata:
        return "cell"
    is_numeric = item.dtype.kind in "iufc" or item.dtype.names == _PAIR.names
    if is_numeric and stated in {"", "char", *_NUMBERS}:
        return "char" if stated == "char" else "array"
    return stated if stated not in ("", "cell", "struct", "char") else "object"


def _leaves(item: Any, depth: int) -> Iterator[tuple[Fields, list[Shape], Any]]:
    """The arrays inside one, each with the fields and the shapes of the cells that lead to it."""
    kind = _kind(item) if depth <= MAX_DEPTH else "object"
    if kind == "struct":
        for name, member in _members(item).items():
            for fields, outers, leaf in _leaves(member, depth + 1):
                yield (name, *fields), outers, leaf
    elif kind == "cell":
        outer = [item.shape[::-1]] if item.size > 1 else []
        sample = item[np.unravel_index(sample_index(item.shape), item.shape)]
        for fields, outers, leaf in _leaves(item.file[sample], depth + 1):
            yield fields, outer + outers, leaf
    else:
        yield (), [], item


def _parts(item: Any, fields: Fields, depth: int) -> Iterator[NDArray[Any]]:
    """The arrays that the `fields` lead to, from every element on the way."""
    kind = _kind(item) if depth <= MAX_DEPTH else "object"
    if kind == "struct" and fields and fields[0] in (members := _members(item)):
        yield from _parts(members[fields[0]], fields[1:], depth + 1)
    elif kind == "cell":
        check_count(item.size, MAX_CELLS, "cells")
        file = item.file
        for reference in item[()].flat:
            yield from _parts(file[reference], fields, depth + 1)
    else:
        yield _variable("", item).load()


def _variable(name: str, item: Any) -> Variable:
    kind = _kind(item)
    if kind == "array":
        is_complex = item.dtype.kind in "cV"
        return Variable(name, "array", item.shape[::-1], lambda: _values(item).T, is_complex)
    if kind == "sparse":
        parts = _members(item)
        shape = (int(item.attrs["MATLAB_sparse"]), parts["jc"].size - 1)
        return Variable(name, "array", shape, lambda: _sparse(shape, parts), is_sparse=True)
    if kind == "char" and item.size <= LONGEST_TEXT:
        return Variable(name, "text", load=lambda: np.array("".join(map(chr, _values(item).flat))))
    if kind == "logical" and getattr(item, "size", 0) == 1:
        return Variable(name, "object", load=lambda: np.asarray(item[()]), note=kind)
    return Variable(name, "object", note=kind)


def _sparse(shape: Shape, parts: dict[str, Any]) -> NDArray[Any]:
    for part in parts.values():
        check_count(part.size, MAX_SPARSE_VALUES, "sparse values")
    # A matrix of zeros has only the starts of its columns.
    rows, starts, data = (
        _values(parts[name]).ravel() if name in parts else np.empty(0)
        for name in ("ir", "jc", "data")
    )
    return dense(shape, rows, starts, data)


def _values(item: Any) -> NDArray[Any]:
    if _kind(item) not in ("array", "char"):
        raise ValueError(f"{item.name} holds no numbers")
    check_shape(item.shape[::-1], item.dtype.kind in "cV")
    # A chunk is unpacked whole, and may be larger than its array.
    check_size(math.prod(item.chunks or ()) * item.dtype.itemsize, 2 * MAX_VALUES, "a chunk of it")
    if item.dtype.names:
        return np.asarray(item.astype(_PAIR)[()]).view(np.complex128)
    widest = np.dtype(np.complex128 if item.dtype.kind == "c" else np.float64)
    return np.asarray((item.astype(widest) if item.dtype.itemsize > widest.itemsize else item)[()])
