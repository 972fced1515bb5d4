"""Arrays in memory: NumPy's, SciPy's sparse ones, and xarray's labelled ones."""

import sys
from dataclasses import replace
from typing import Any

import numpy as np

from ..._arguments import numeric
from ..assembly.readings import from_parts
from ..assembly.vocabulary import pair_parts, role, words
from .numpy_files import fields_of
from .variables import UNNAMED, Variable

# A longer axis is one of draws, whose labels do not matter.
_MOST_LABELS = 2**14


def variables_in_memory(data: Any) -> list[Variable]:
    # Whoever holds a DataArray has imported xarray.
    if "xarray" in sys.modules and isinstance(data, sys.modules["xarray"].DataArray):
        return _labelled(data)
    if hasattr(data, "toarray"):
        is_complex = data.dtype.kind == "c"
        return [Variable(UNNAMED, "array", data.shape, data.toarray, is_complex, is_sparse=True)]
    refusal = "path must be a file name, an array of numbers or a DataFrame, not this "
    try:
        has_fields = isinstance(data, np.ndarray) and data.dtype.names
        array = data if has_fields else numeric(data, "it")
    except TypeError:
        raise TypeError(refusal + type(data).__name__) from None
    if array.ndim == 0 and not has_fields:
        raise TypeError(refusal + type(data).__name__)
    return list(fields_of("", array.shape, array.dtype, lambda: array))


def _labelled(data: Any) -> list[Variable]:
    """Its other attributes become texts, and an axis of links a vector for each."""
    attrs = {str(key): np.array(v) for key, v in data.attrs.items() if isinstance(v, str)}
    name, unit = str(data.name or UNNAMED), str(attrs.pop("units", attrs.pop("unit", "")))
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
