"""A `jax.jit` function: its compilations, and its time over that of the same rule in NumPy."""

import subprocess
import sys
from collections.abc import Callable
from functools import partial
from types import ModuleType

import numpy as np
from measure import duration, race, require_agreement, row
from numpy.typing import ArrayLike, NDArray

import relayflow as rf

NETWORK = rf.Network.uniform(5)
# The outage at the last of them is near 1e-12.
SNRS_DB = {"a point": np.array([48]), "a curve": np.arange(0, 49, 4)}


def jit() -> None:
    """Runs in a process of its own: once JAX is loaded, every function's batches are padded."""
    sys.stdout.flush()
    subprocess.run([sys.executable, __file__], check=True)


def _best_relay(library: ModuleType, g: NDArray[np.float64]) -> ArrayLike:
    return library.log2(1 + library.minimum(g[:, 0, 1:-1], g[:, 1:-1, -1]).max(axis=1)) / 2


def _outage(function: Callable[..., ArrayLike], snr_db: NDArray[np.int64]) -> None:
    options = {"rate": 1, "seed": 1, "threads": 1, "progress": False}
    curve = rf.outage(NETWORK, snr_db=snr_db, protocols={"own": function}, **options)["own"]
    exact = (-np.expm1(-6 / 10 ** (snr_db / 10))) ** 3
    require_agreement("The best relay", exact, curve.probability, 0.12)


def _compare(name: str, snr_db: NDArray[np.int64]) -> None:
    import jax

    compilations = []

    def traced(g: NDArray[np.float64]) -> ArrayLike:
        compilations[-1] += 1  # JAX runs the Python code once for each compilation.
        return _best_relay(jax.numpy, g)

    def first() -> None:
        jax.clear_caches()
        compilations.append(0)
        _outage(compiled, snr_db)

    def without_jax() -> None:
        del sys.modules["jax"]
        with_jax()
        sys.modules["jax"] = jax

    compiled, with_jax = jax.jit(traced), partial(_outage, partial(_best_relay, np), snr_db)
    cold, warm, plain, padded = race(
        first, partial(_outage, compiled, snr_db), without_jax, with_jax, rounds=9
    )
    work = f"A `jax.jit` function, {name} to 1e-12"
    row(f"{work}: compilations", max(compilations), f"JAX {jax.__version__}", at_most=4)
    for title, seconds in [
        (f"{work}: time over NumPy's, with the compilations", cold),
        (f"{work}: time over NumPy's, once compiled", warm),
        (f"A NumPy function, {name} to 1e-12: time with JAX loaded over without", padded),
    ]:
        row(title, seconds / plain, f"{duration(seconds)} against {duration(plain)}")


if __name__ == "__main__":
    for name, snr_db in SNRS_DB.items():
        _compare(name, snr_db)
