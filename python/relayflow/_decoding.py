"""Error probabilities of a bit, a symbol and a block, at a known SNR in white Gaussian noise."""

import numpy as np
from numpy.typing import ArrayLike

from . import _arguments as arguments
from . import _core
from ._arguments import Floats
from ._docstrings import with_shared_text


@with_shared_text
def bit_error(snr: ArrayLike, modulation: str) -> Floats:
    r"""Compute the exact probability that a bit is wrong, in white Gaussian noise.

    The :math:`M` symbols are equally likely and have Gray labels, and detection is coherent. If
    symbol :math:`i` is detected as :math:`j` with the probability :math:`P(j \mid i)`, and their
    labels differ in :math:`d_{ij}` bits, then

    .. math:: P_b = \frac{1}{M \log_2 M} \sum_{i, j} d_{ij} \, P(j \mid i).

    This is :math:`Q(\sqrt{2 \gamma})` for BPSK and :math:`Q(\sqrt{\gamma})` for QPSK, where
    :math:`Q` is the upper tail of the standard normal law. For its mean under fading, use
    :func:`error_rate`.

    Parameters
    ----------
    $snr_of_symbol
    $modulation

    Returns
    -------
    float or ndarray
        The probability, with the shape of ``snr``. Its relative error is below 1e-12, down to a
        probability of 1e-300.

    Raises
    ------
    $errors_of_modulation

    Examples
    --------
    >>> import math
    >>> import relayflow as rf
    >>> print(f"{rf.bit_error(10, 'bpsk'):.4e} {math.erfc(math.sqrt(10)) / 2:.4e}")
    3.8721e-06 3.8721e-06
    """
    return _of_modulation(snr, modulation, True)


@with_shared_text
def symbol_error(snr: ArrayLike, modulation: str) -> Floats:
    r"""Compute the exact probability that a symbol is wrong, in white Gaussian noise.

    The :math:`M` symbols are equally likely, and detection is coherent. For PSK,

    .. math::

        P_s = \frac{1}{\pi} \int_0^{\pi - \pi / M}
        \exp\left(-\frac{\gamma \sin^2(\pi / M)}{\sin^2 \theta}\right) d\theta.

    For square QAM, with :math:`Q` the upper tail of the standard normal law,

    .. math::

        P_s = 2 p - p^2, \qquad
        p = 2 \left(1 - \frac{1}{\sqrt{M}}\right) Q\left(\sqrt{\frac{3 \gamma}{M - 1}}\right).

    For its mean under fading, use :func:`error_rate`.

    Parameters
    ----------
    $snr_of_symbol
    $modulation

    Returns
    -------
    float or ndarray
        The probability, with the shape of ``snr``. Its relative error is below 1e-12, down to a
        probability of 1e-300.

    Raises
    ------
    $errors_of_modulation

    Examples
    --------
    >>> import math
    >>> import relayflow as rf
    >>> p = 0.75 * math.erfc(1)  # for 16-QAM at an SNR of 10
    >>> print(f"{rf.symbol_error(10, '16qam'):.6f} {2 * p - p**2:.6f}")
    0.222031 0.222031
    """
    return _of_modulation(snr, modulation, False)


@with_shared_text
def block_error(snr: ArrayLike, *, rate: ArrayLike, blocklength: ArrayLike) -> Floats:
    r"""Approximate the probability that the best code of a finite length fails.

    This is the normal approximation for a channel with white Gaussian noise. For :math:`n` symbols
    at the rate :math:`R`, and with :math:`Q` the upper tail of the standard normal law,

    .. math::

        \varepsilon = Q\left(\frac{\ln(1 + \gamma) - R \ln 2}{\sqrt{V / n}}\right), \qquad
        V = 1 - \frac{1}{(1 + \gamma)^2}.

    It leaves out the approximation's term in :math:`\ln n`. For its mean under fading, use
    :func:`error_rate`.

    Parameters
    ----------
    $snr_of_symbol
    rate : float or array_like
        The rate :math:`R` of the code in bit/s/Hz, positive and finite.
    blocklength : float or array_like
        The number :math:`n` of complex symbols in a block, positive and finite.

    Returns
    -------
    float or ndarray
        The probability, with the shape to which the three arguments broadcast.

    Raises
    ------
    ValueError
        If a value is out of its range, NaN or complex, or the shapes do not broadcast.
    TypeError
        If an argument does not hold numbers.

    Examples
    --------
    >>> import math
    >>> import relayflow as rf
    >>> x = (math.log(6) - 2 * math.log(2)) / math.sqrt((1 - 1 / 36) / 100)
    >>> found = rf.block_error(5, rate=2, blocklength=100)
    >>> print(f"{found:.4e} {math.erfc(x / math.sqrt(2)) / 2:.4e}")
    1.9598e-05 1.9598e-05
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
