"""Numeric arrays from NumPy and MATLAB files. Shapes are read first, and nothing is unpickled."""

import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from .limits import Refusal, check_shape

Shape = tuple[int, ...]

_MATLAB_NUMBERS = {"double", "single"} | {f"{u}int{n}" for u in ("", "u") for n in (8, 16, 32, 64)}


def read_array(path: Path, variable: str | None) -> NDArray[Any]:
    """The one array in the file that could be a channel, or else the one named `variable`."""
    suffix = path.suffix.lower()
    try:
        return READERS[suffix](path, variable)
    except (Refusal, ImportError, MemoryError, PermissionError):
        raise
    except Exception as error:
        # The parsers raise a dozen kinds of error on bytes that they cannot read.
        raise ValueError(
            f"it is damaged or is not a {suffix} file ({error}); save it again"
        ) from None


def _choose(shapes: dict[str, Shape | None], variable: str | None) -> str:
    """Picks among the variables. Those that are not plain numbers have no shape."""
    listed = (
        ", ".join(f"{name} {shape or ''}".strip() for name, shape in shapes.items()) or "nothing"
    )
    if variable is None:
        fitting = [name for name, shape in shapes.items() if shape and _could_be_channel(shape)]
        if len(fitting) > 1:
            raise Refusal(f"it holds several arrays ({listed}); choose one with variable=")
        if not fitting and len(shapes) != 1:
            raise Refusal(f"it holds no array of shape (draws, N, N), only: {listed}")
        variable = (fitting or list(shapes))[0]
    if variable not in shapes:
        raise Refusal(f"it has no variable {variable!r}; it holds: {listed}")
    shape = shapes[variable]
    if shape is None:
        raise Refusal(
            f"{variable} is not a plain numeric array, and objects are never unpickled; save the "
            "gains as a full array of numbers"
        )
    check_shape(shape)
    return variable


def _could_be_channel(shape: Shape) -> bool:
    return len(shape) >= 2 and (shape[0] == shape[1] > 1 or shape[-2] == shape[-1] > 1)


def _npy_shape(file: IO[bytes]) -> Shape | None:
    npy: Any = np.lib.format
    is_first = npy.read_magic(file) == (1, 0)
    shape, _, dtype = (npy.read_array_header_1_0 if is_first else npy.read_array_header_2_0)(file)
    return tuple(shape) if dtype.kind in "biufc" else None


def _read_npy(path: Path, variable: str | None) -> NDArray[Any]:
    with path.open("rb") as file:
        _choose({"its array": _npy_shape(file)}, None)
    return np.asarray(np.load(path, allow_pickle=False))


def _read_npz(path: Path, variable: str | None) -> NDArray[Any]:
    shapes = {}
    with zipfile.ZipFile(path) as archive:
        for member in archive.namelist():
            if member.endswith(".npy"):
                with archive.open(member) as file:
                    shapes[member.removesuffix(".npy")] = _npy_shape(file)
    with np.load(path, allow_pickle=False) as arrays:
        return np.asarray(arrays[_choose(shapes, variable)])


def _read_mat(path: Path, variable: str | None) -> NDArray[Any]:
    with path.open("rb") as file:
        start = file.read(520)
    if b"\x89HDF" in (start[:4], start[512:516]):
        return _read_hdf5(path, variable)
    from scipy.io import loadmat, whosmat

    listed = whosmat(path)
    name = _choose(
        {n: shape if kind in _MATLAB_NUMBERS else None for n, shape, kind in listed}, variable
    )
    return np.asarray(loadmat(path, variable_names=[name])[name])


def _read_hdf5(path: Path, variable: str | None) -> NDArray[Any]:
    """MATLAB's version 7.3, which stores axes in reverse and complex numbers as pairs."""
    try:
        import h5py
    except ImportError:
        raise ImportError(
            f"{path} is a v7.3 file, which needs h5py; run: pip install h5py"
        ) from None

    def shape(item: Any) -> Shape | None:
        kind = item.attrs.get("MATLAB_class", "double")
        if not isinstance(item, h5py.Dataset) or item.external or item.is_virtual:
            return None
        is_numeric = item.dtype.kind in "iufc" or item.dtype.names == ("real", "imag")
        is_plain = (kind.decode() if isinstance(kind, bytes) else kind) in _MATLAB_NUMBERS
        return item.shape[::-1] if is_numeric and is_plain else None

    with h5py.File(path, "r") as file:
        names = [name for name in file if isinstance(file.get(name, getlink=True), h5py.HardLink)]
        stored = file[_choose({n: shape(file[n]) for n in names if n[0] != "#"}, variable)][()]
    return np.asarray(stored["real"] + 1j * stored["imag"] if stored.dtype.names else stored).T


READERS: dict[str, Callable[[Path, str | None], NDArray[Any]]] = {
    ".npy": _read_npy,
    ".npz": _read_npz,
    ".mat": _read_mat,
}
