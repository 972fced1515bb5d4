"""Text that several public docstrings share."""

import re
import textwrap
from typing import TypeVar

T = TypeVar("T")


def with_shared_text(item: T) -> T:
    """Replaces each line ``$name`` of a docstring by the text of that name, at its indentation."""

    def text(line: re.Match[str]) -> str:
        return textwrap.indent(textwrap.dedent(_TEXTS[line[2]]).strip(), line[1])

    # Under `python -OO` there are no docstrings.
    if item.__doc__:
        item.__doc__ = re.sub(r"^( *)\$(\w+)$", text, item.__doc__, flags=re.MULTILINE)
    return item


_TEXTS = {
    "gains": """
        gains : array_like, shape (..., N, N)
            One channel or many. Entry ``[..., a, b]`` belongs to the link from node ``a`` to node
            ``b``. A real entry is a linear power gain, never a value in dB. A complex entry is a
            coefficient ``h``, whose power gain is ``abs(h) ** 2``. Zero is an absent link, and the
            diagonal is ignored. Node 0 is the source, and the last node is the destination.
    """,
    "snr_db_of_gains": """
        snr_db : float or array_like
            The transmit SNR in dB, from -500 to 500. It broadcasts against the leading axes of
            ``gains``. For every channel at every SNR, add an axis, as in ``snr_db[:, None]``.
    """,
    "channel": """
        channel : Network, Model or array_like
            A network or a model to draw channels from, or measured draws of shape
            ``(draws, N, N)``. Measured draws are linear power gains or complex coefficients. Keep
            them in the order in which they were measured, so that the interval can allow for their
            correlation.
    """,
    "snr_db_of_curve": """
        snr_db : float or array_like
            One transmit SNR in dB, or a flat list of them, each from -500 to 500.
    """,
    "snr_db_of_array": """
        snr_db : float or array_like
            The transmit SNR in dB, from -500 to 500. An array of any shape gives a result for each
            entry.
    """,
    "snr_db": """
        snr_db : float
            The transmit SNR in dB, from -500 to 500.
    """,
    "rate": """
        rate : float
            The required rate in bit/s/Hz, from 1e-60 to 300.
    """,
    "rate_or_multiplexing_gain": r"""
        rate : float, optional
            The required rate in bit/s/Hz, from 1e-60 to 300. Give either this or
            ``multiplexing_gain``.
        multiplexing_gain : float, optional
            A number :math:`r` above 0 and at most 1. The required rate is then
            :math:`r \log_2 \mathrm{snr}`, so ``snr_db`` must be above 0.
    """,
    "probability": """
        probability : float
            The outage probability that is allowed, above 0 and below 1.
    """,
    "protocol_of_gains": """
        protocol : str, Traffic or callable, default "fo"
            The name of a built-in protocol (see :func:`rate`), a :class:`Traffic`, or your own
            function. A function takes the linear received SNRs, of shape ``(draws, N, N)``, and
            returns the rates in bit/s/Hz, of shape ``(draws,)``. If it has a further parameter
            ``snr`` without a default, that gets the linear transmit SNR. A negative rate counts as
            0.
    """,
    "protocol": """
        protocol : str, Traffic or callable, default "fo"
            The name of a built-in protocol (see :func:`rate`), a :class:`Traffic`, or your own
            function. A function takes the linear received SNRs, of shape ``(draws, N, N)``, and
            returns the rates in bit/s/Hz, of shape ``(draws,)``. Its further parameters without
            defaults are filled by name: ``snr`` is the linear transmit SNR, and any other is a
            variable of the :class:`Model`. A negative rate counts as 0.
    """,
    "seed": """
        seed : int, optional
            The seed of the random numbers, from 0 to ``2**64 - 1``. The same seed gives the same
            result on any number of threads. If you give none, one is chosen, and the result records
            it.
    """,
    "seed_of_sample": """
        seed : int, optional
            The seed of the random numbers, from 0 to ``2**64 - 1``. The same seed gives the same
            draws. By default each call gives new ones.
    """,
    "size": """
        size : int
            The number of draws. The arrays of one call may take up to 4 GiB.
    """,
    "precision_of_curve": """
        rel_error : float, default 0.05
            The relative precision, above 0 and below 1. Each point stops once the half-width of its
            interval is at most this share of its estimate.
        samples : int, optional
            A fixed number of draws for each point. ``converged`` then says whether they met
            ``rel_error``, and missing it gives no warning. Measured draws are all counted by
            default, and with ``samples`` only the first so many.
        method : {"auto", "monte_carlo", "importance"}, default "auto"
            ``"monte_carlo"`` takes plain draws. ``"importance"`` takes weighted draws, which reach
            very small probabilities, and turns to splitting where no weighted law fits. It cannot
            be used with measured draws. ``"auto"`` chooses between the two at each point.
    """,
    "max_samples": """
        max_samples : int, optional
            The cap on the draws of one point. By default it is 1e8 plain draws, 2e7 weighted draws,
            or 2e6 draws by splitting. It cannot be combined with ``samples`` or with measured
            draws.
    """,
    "precision_of_rate": """
        rel_error : float, default 0.005
            The relative precision of the rate, above 0 and below 1. Each SNR stops once the
            half-width of its interval is at most this share of the rate, or at the cap of 1e7 draws
            (2e6 by splitting).
        samples : int, optional
            A fixed number of draws for each SNR. ``converged`` then says whether they met
            ``rel_error``. Measured draws are all counted by default, and with ``samples`` only the
            first so many.
    """,
    "precision_of_design": """
        rel_error : float, default 0.05
            The relative precision of the outage probabilities ``before`` and ``after`` in the
            result, above 0 and below 1. It does not change the search.
    """,
    "threads": """
        threads : int, optional
            The largest number of threads, from 1 to 4096. The default is the number of cores that
            the process may use, within the CPU quota of its container or batch job. No result
            depends on it.
    """,
    "executor": """
        executor : distributed.Client or concurrent.futures.Executor, optional
            A Dask cluster or a pool that does the work. Each of its jobs uses one thread, unless
            you give ``threads``. The result is the same as that of a local run.
    """,
    "checkpoint": """
        checkpoint : str or path-like, optional
            A file that keeps the work as it is done. After a stop of any kind, the same call
            resumes from it, and gives the result of an unbroken run. A call that asks for more
            precision also goes on from the stored work. Without ``seed``, the stored seed is used.
    """,
    "progress": """
        progress : bool, optional
            Whether to show a progress bar. By default a bar appears after two seconds, in a
            terminal or in Jupyter.
    """,
    "type_error": """
        TypeError
            If an argument has the wrong type.
    """,
    "errors_of_gains": """
        ValueError
            If ``gains`` has the wrong shape, or an entry off the diagonal that is negative,
            infinite or NaN. If a number is out of its range, or the shapes do not broadcast. If the
            protocol is unknown or does not suit the channel. If your function returns a wrong
            shape, NaN or ``+inf``.
    """,
    "errors_of_run": """
        OSError
            If the checkpoint cannot be created.
        ImportError
            If a worker of ``executor`` cannot import relayflow, or the module of your function.
        concurrent.futures.BrokenExecutor
            If the cluster's scheduler or a process of the pool is lost. A checkpoint keeps the
            work.
    """,
    "bad_values_of_run": """
        If an argument is out of its range, or your function returns a wrong shape or an invalid
        value. If the checkpoint is damaged, or was made with other settings.
    """,
    "doubtful_function": """
        If your function behaves in a way that makes the result doubtful, for example by drawing
        random numbers of its own.
    """,
    "warnings_of_run": """
        UserWarning
            If the checkpoint cannot be written during the run, or the cluster has had no workers
            for a minute. The run goes on.
    """,
    "warnings_of_design": """
        ConvergenceWarning
            If the search did not converge, if ``before`` or ``after`` missed ``rel_error``, or if
            no outage was found for the new network.

            If your function behaves in a way that makes the result doubtful, for example by drawing
            random numbers of its own.
    """,
    "network_options": """
        fading : fading law, default Rayleigh()
            The law of every link that ``link_fading`` does not name, such as :class:`Rayleigh`,
            :class:`Rician` or a product of laws.
        reciprocal : bool, optional
            Whether both directions of a link share one draw. By default they do if the mean gains
            are symmetric.
        power_db : float or array_like of shape (N,), optional
            How far each node's transmit power lies above ``snr_db``, in dB, from -500 to 500. It
            multiplies the gains of the links out of that node. The default is 0.
        link_fading : dict, optional
            Other laws for some links. A key is a pair such as ``(0, 1)``, or a name such as
            ``"S-R1"`` or ``"R1-D"``. In a reciprocal network a key sets both directions of the
            link.
    """,
    "parameter_by_link": """
        An array of shape ``(N, N)`` gives each link its own value.
    """,
    "errors_of_law": """
        ValueError
            If a parameter is out of its range, or is an array that is not square. The entries of an
            array are checked when a :class:`Network` is made, on the links that it has.
        TypeError
            If a parameter does not hold numbers.
    """,
    "product_of_laws": """
        ``first * second`` is the law of the product of independent gains from two laws. For
        example, ``Rayleigh() * LogNormal(8)`` is fading with shadowing.
    """,
    "snr_of_symbol": r"""
        snr : float or array_like
            The linear SNR of one symbol, :math:`\gamma = E_s / N_0`, from 0 to infinity. If you
            have :math:`E_b / N_0`, multiply it by the number of bits in a symbol.
    """,
    "modulation": """
        modulation : str
            One of ``"bpsk"``, ``"qpsk"``, ``"8psk"``, ``"16psk"``, ``"16qam"``, ``"64qam"`` and
            ``"256qam"``.
    """,
    "errors_of_modulation": """
        ValueError
            If an SNR is negative, NaN or complex, or the modulation is unknown.
        TypeError
            If ``snr`` does not hold numbers, or ``modulation`` is not a string.
    """,
    "ax": """
        ax : matplotlib.axes.Axes, optional
            The axes to draw on. By default a new figure is made.
    """,
    "returns_axes": """
        matplotlib.axes.Axes
            The axes that were drawn on.
    """,
    "path_to_save": """
        path : str or path-like
            The file. Its ending chooses the format: ``.json``, ``.csv`` or ``.mat`` (MATLAB). Only
            a JSON file can be loaded again. The file appears whole or not at all.
    """,
    "errors_of_save": """
        ValueError
            If the ending is unknown.
        OSError
            If the file cannot be written.
    """,
    "path_to_load": """
        path : str or path-like
            A ``.json`` file that :meth:`save` wrote, in this release or an earlier one.
    """,
    "errors_of_load": """
        ValueError
            If the file is damaged, holds something else, or has a newer format.
        OSError
            If the file cannot be read.
    """,
}
