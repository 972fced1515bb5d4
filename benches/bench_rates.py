"""FO and GLS rates against their peers, on one core."""

import warnings
from collections.abc import Callable
from functools import cache, partial

import numpy as np
from conic import SOLVERS, Conic
from measure import duration, race, require_agreement, row, timed
from peers import Floats, numpy_gls, slsqp_rate
from primal import Program, fo_program, solve_conic

import relayflow as rf
from relayflow import _core

SNRS_DB = (20, 0, 40)
PATH_NAMES = {
    "scalar": "scalar",
    "sse2": "SSE2",
    "avx2": "AVX2",
    "avx512": "AVX-512",
    "neon": "NEON",
}


def ours(gains: Floats, snr_db: float = 20, protocol: str | rf.Traffic = "fo") -> Floats:
    return rf.rate(gains, snr_db=snr_db, protocol=protocol, threads=1)


def vector_paths() -> list[str]:
    """The SIMD paths from the narrowest, or the scalar one where there is no other."""
    return _core.simd_paths()[1:] or ["scalar"]


def on_path(path: str, gains: Floats, snr_db: float, protocol: str | rf.Traffic) -> Floats:
    _core.choose_simd_path(path)
    try:
        return ours(gains, snr_db, protocol)
    finally:
        _core.choose_simd_path(_core.simd_paths()[-1])


@cache
def clarabel_seconds(nodes: int) -> float:
    """Clarabel's own mean solve time at 20 dB: the unit of the outage benchmarks."""
    gains = rf.Network.uniform(nodes).sample(200, seed=1)
    return float(np.nanmean([solve_conic(fo_program(100 * draw))[1] for draw in gains]))


def slsqp_seconds(gains: Floats) -> tuple[float, int]:
    """SLSQP's mean time at 20 dB, and how often it fails or errs by more than 1e-4."""
    programs, rates = [fo_program(100 * draw) for draw in gains], ours(gains)
    seconds, found = timed(lambda: np.array([slsqp_rate(program) for program in programs]))
    close = np.abs(found / rates - 1) < 1e-4
    require_agreement("SLSQP", np.median(found[close] / rates[close]), 1, 1e-6)
    return seconds / len(gains), int(np.sum(~close))


def fo() -> None:
    for nodes, count, batch in [(4, 150, 50_000), (5, 100, 30_000), (8, 30, 8000)]:
        # Our batch starts with the peers' channels, and is long enough to time.
        gains = rf.Network.uniform(nodes).sample(batch, seed=1)
        for snr_db in SNRS_DB:
            against_solvers("FO", ("fo", fo_program), gains, count, snr_db, 1000)
        _fo_against_whole_calls(gains)


def against_solvers(
    title: str,
    problem: tuple[str | rf.Traffic, Callable[[Floats], Program]],
    gains: Floats,
    count: int,
    snr_db: float,
    target: float,
) -> None:
    """The peers solve the first `count` channels. The `target` holds at 20 dB, and FO's at all."""
    name, paths = f"{title}, N = {gains.shape[1]}, {snr_db} dB", vector_paths()
    protocol, program = problem
    problems = [Conic.of(program(draw * 10 ** (snr_db / 10))) for draw in gains[:count]]
    rates, failures = ours(gains[:count], snr_db, protocol), {}
    times: dict[str, list[float]] = {contender: [] for contender in [*SOLVERS, *paths]}
    for _ in range(3):
        for peer, solve in SOLVERS.items():
            theirs, seconds = solve(problems)
            # At a high SNR a peer may stop a little short and report success. That is a failure.
            is_short = (theirs < rates * (1 - 1e-4)) & (theirs > rates * 0.99) & (snr_db > 20)
            solved = np.isfinite(theirs) & ~is_short
            require_agreement(f"{name}, {peer}", rates[solved], theirs[solved], 1e-4)
            times[peer].append(seconds)
            failures[peer] = np.sum(~solved)
            for path in paths:
                times[path].append(
                    timed(partial(on_path, path, gains, snr_db, protocol))[0] / len(gains)
                )
    each = {contender: float(np.median(seconds)) for contender, seconds in times.items()}
    best = np.nanmin([each[peer] for peer in SOLVERS])
    shown = {peer: duration(each[peer]) if failures[peer] < count else "-" for peer in SOLVERS}
    peers = "; ".join(
        f"{peer} {shown[peer]} (failed on {failures[peer]} of {count})" for peer in SOLVERS
    )
    for path in reversed(paths):
        row(
            f"{name}, {PATH_NAMES[path]}: the fastest conic solver's time over ours",
            best / each[path],
            duration(each[path]) + (f"; {peers}" if path == paths[-1] else ""),
            at_least=target if (snr_db == 20 or protocol == "fo") and path != "sse2" else None,
        )
    _compare_128_bits(name, each)


def _compare_128_bits(name: str, seconds: dict[str, float]) -> None:
    if "avx2" in seconds:
        row(f"{name}: SSE2's time over AVX2's", seconds["sse2"] / seconds["avx2"], "", at_most=2.5)


def _fo_against_whole_calls(gains: Floats) -> None:
    name, few = f"FO, N = {gains.shape[1]}, 20 dB", gains[:30]
    each = race(partial(ours, gains))[0] / len(gains)
    alone = race(lambda: [ours(draw) for draw in few])[0] / len(few)
    whole = timed(lambda: [solve_conic(fo_program(100 * draw)) for draw in few])[0] / len(few)
    detail = f"{duration(whole)} against {duration(alone)}"
    row(f"{name}: a whole CVXPY call over our call for one channel", whole / alone, detail)
    if gains.shape[1] <= 5:
        seconds, missed = slsqp_seconds(few)
        detail = f"{duration(seconds)} (missed {missed} of {len(few)})"
        row(f"{name}: SLSQP's time over ours", seconds / each, detail)


def large() -> None:
    sizes = {8: 8000, 32: 256, 64: 256}
    batches = [rf.Network.uniform(nodes).sample(count, seed=1) for nodes, count in sizes.items()]
    for snr_db in SNRS_DB:
        with warnings.catch_warnings():
            warnings.simplefilter("error", rf.ConvergenceWarning)
            times = race(*[partial(ours, batch, snr_db) for batch in batches], rounds=3)
            alone = race(*[partial(ours, draw, snr_db) for draw in batches[-1][:50]], rounds=1)
        each = dict(zip(sizes, np.divide(times, list(sizes.values())), strict=True))
        for nodes, limit in [(32, 1000), (64, 1550)]:
            row(
                f"FO, N = {nodes}, {snr_db} dB: mean time over that of N = 8",
                each[nodes] / each[8],
                f"{duration(each[nodes])} against {duration(each[8])}; all certified",
                at_most=limit if snr_db == 20 else None,
            )
        row(
            f"FO, N = 64, {snr_db} dB: seconds for the slowest of {len(alone)} channels alone",
            max(alone),
            f"mean {duration(float(np.mean(alone)))}",
            at_most=1 if snr_db == 20 else None,
        )


def gls() -> None:
    paths = _core.simd_paths()
    for nodes in (4, 5):
        gains = rf.Network.uniform(nodes).sample(200_000, seed=1)
        for snr_db in SNRS_DB:
            name = f"GLS, N = {nodes}, {snr_db} dB"
            peer = partial(numpy_gls, gains, 10 ** (snr_db / 10))
            works = [partial(on_path, path, gains, snr_db, "gls") for path in paths]
            expected = peer()
            for work in works:
                require_agreement(name, work(), expected, 2e-9)
            times = race(peer, *works, gains.max, rounds=11)
            numpy, *own, reading = (seconds / len(gains) for seconds in times)
            detail = "; ".join(
                f"{PATH_NAMES[path]} {duration(each)}"
                for path, each in zip(paths, own, strict=True)
            )
            _compare_128_bits(name, dict(zip(paths, own, strict=True)))
            row(
                f"{name}: our time over that of gains.max()",
                own[-1] / reading,
                f"{detail}; gains.max() {duration(reading)}; NumPy {duration(numpy)}",
                at_most=2.5 if snr_db == 20 else None,
            )
