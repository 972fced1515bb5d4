"""Error probabilities of a bit, a symbol and a block, at a known SNR in white Gaussian noise."""

import numpy as np
from numpy.typing import ArrayLike

from . import _arguments as arguments
from . import _core
from ._arguments import Floats


def bit_error(snr: ArrayLike, modulation: str) -> Floats:
    """The exact probability that a bit is wrong, with Gray labels and coherent detection.

    ``snr`` is the linear SNR of one symbol, from 0 to infinity. That is ``Es / N0``, so multiply
    ``Eb / N0`` by the bits in a symbol. ``modulation`` is ``"bpsk"``, ``"qpsk"``, ``"8psk"``,
    ``"16psk"``, ``"16qam"``, ``"64qam"`` or ``"256qam"``.

    The result has the shape of ``snr``, and a relative error below 1e-12 down to 1e-300. An SNR
    that is negative, NaN or complex is a ``ValueError``, and so is an unknown modulation.

    >>> print(f"{bit_error(10, 'bpsk'):.4e}")
    3.8721e-06
    """
    return _of_modulation(snr, modulation, True)


def symbol_error(snr: ArrayLike, modulation: str) -> Floats:
    """The exact probability that a symbol is wrong. The rest is as for `bit_error`.

    >>> symbol_error([0, 10, 100], "16qam").round(6).tolist()
    [0.9375, 0.222031, 1.2e-05]
    """
    return _of_modulation(snr, modulation, False)


def block_error(snr: ArrayLike, *, rate: ArrayLike, blocklength: ArrayLike) -> Floats:
    """The probability that the best code of a finite length fails, by the normal approximation.

    It is ``Q((ln(1 + snr) - rate ln 2) / sqrt(V / blocklength))`` with ``V = 1 - (1 + snr) ** -2``,
    and so leaves out the approximation's term in ``ln(blocklength)``.

    ``snr`` is the linear SNR of one symbol, from 0 to infinity. ``rate`` is in bit/s/Hz, and
    ``blocklength`` counts complex symbols. Both are positive and finite, and all three broadcast
    to the shape of the result. Any other value is a ``ValueError``.

    >>> print(f"{block_error(5, rate=2, blocklength=100):.4e}")
    1.9598e-05
    """
    values = _copied(snr, "snr")
    code = _number_or_array(rate, "rate"), _number_or_array(blocklength, "blocklength")
    rates, lengths = code
    errors = values
    for each in code:
        if not isinstance(each, float) and each.shape != values.shape:
            errors, rates, lengths = _broadcast(values, *code)
            break
    if not _core.block_errors(errors, rates, lengths):
        _check_snr(values)
        _check_positive(code[0], "rate", "in bit/s/Hz")
        _check_positive(code[1], "blocklength", "the symbols in a block")
    return errors if errors.ndim else errors[()]


def _of_modulation(snr: ArrayLike, modulation: object, of_bits: bool) -> Floats:
    if not isinstance(modulation, str):
        raise TypeError(f"modulation is {modulation!r}; give one name, such as 'bpsk' or '16qam'")
    values = _copied(snr, "snr")
    if not _core.modulation_errors(values, modulation, of_bits):
        _check_snr(values)
    return values if values.ndim else values[()]


def _copied(value: ArrayLike, name: str) -> Floats:
    """A new C-ordered array, which the core may overwrite. A batch of draws skips slow checks."""
    is_plain = type(value) is np.ndarray and value.size <= arguments.MAX_VALUES
    array = np.asarray(value) if is_plain else arguments.numeric(value, name)
    if array.dtype.kind == "c" and name == "snr":
        raise ValueError("snr is complex; give a power, such as abs(h) ** 2 times the mean SNR")
    if not is_plain or array.dtype.kind not in "fiu":
        array = arguments.reals(array, name)
    return array.astype(np.float64, order="C")


def _number_or_array(value: ArrayLike, name: str) -> float | Floats:
    if isinstance(value, (int, float)) and abs(value) < 1e300:
        return float(value)
    values = _copied(value, name)
    return values if values.ndim else float(values)


def _check_snr(snrs: Floats) -> None:
    arguments.require(~np.isnan(snrs), snrs, "snr", "give a linear SNR, with 0 for no signal")
    remedy = "a linear SNR is never negative, so if it is in dB, pass 10 ** (snr / 10)"
    arguments.require(snrs >= 0, snrs, "snr", remedy)


def _check_positive(value: float | Floats, name: str, meaning: str) -> None:
    values, remedy = np.asarray(value), f"give a positive and finite number ({meaning})"
    arguments.require((values > 0) & (values < np.inf), values, name, remedy)


def _broadcast(*arrays: float | Floats) -> list[Floats]:
    """New C-ordered arrays of one shape."""
    try:
        together = np.broadcast(*arrays)
    except ValueError:
        raise ValueError(
            f"snr, rate and blocklength have the shapes {[np.shape(each) for each in arrays]}, "
            "which do not broadcast; give each axis one length, or the length 1"
        ) from None
    subject, remedy = "snr, rate and blocklength broadcast to {} values", "split them over calls"
    arguments.check_count(together.size, arguments.MAX_VALUES, subject, remedy)
    return [np.full(together.shape, each) for each in arrays]
