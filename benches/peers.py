"""What a user would write instead of calling relayflow."""

import numpy as np
from numpy.typing import NDArray
from primal import Program
from scipy.optimize import minimize

Floats = NDArray[np.float64]


def slsqp_rate(program: Program) -> float:
    """The primal by SciPy's SLSQP, with exact derivatives. NaN where it reports failure."""
    flows, slots = len(program.gain), program.limits.shape[1]
    subsets = np.hstack([-program.sums, program.limits])
    balance = np.block(
        [
            [program.balance, np.zeros((len(program.balance), slots))],
            [np.zeros(flows), np.ones(slots)],
        ]
    )
    demand = np.eye(len(balance))[-1]
    with np.errstate(divide="ignore"):
        log_power = np.log(program.power)

    def broadcasts(z: Floats) -> tuple[Floats, Floats]:
        """Each broadcast's -t ln(power needed), which is concave and well scaled, and its slope."""
        rates = program.layers @ z[:flows] / z[flows:][program.layer_slot]
        terms = log_power + rates
        top = terms.max(axis=1, keepdims=True)
        weights = np.exp(terms - top)
        log_needed = top[:, 0] + np.log(weights.sum(axis=1))
        weights /= weights.sum(axis=1, keepdims=True)
        by_time = program.budget * (weights @ rates - log_needed)[:, None]
        slope = np.hstack([-weights @ program.layers, by_time])
        return -(program.budget @ z[flows:]) * log_needed, slope

    cost = np.concatenate([-program.gain, np.zeros(slots)])
    result = minimize(
        lambda z: cost @ z,
        np.concatenate([np.zeros(flows), np.full(slots, 1 / slots)]),
        jac=lambda _: cost,
        method="SLSQP",
        bounds=[(0, None)] * flows + [(1e-9, 1)] * slots,
        constraints=[
            {"type": "eq", "fun": lambda z: balance @ z - demand, "jac": lambda _: balance},
            {"type": "ineq", "fun": lambda z: subsets @ z, "jac": lambda _: subsets},
            {"type": "ineq", "fun": lambda z: broadcasts(z)[0], "jac": lambda z: broadcasts(z)[1]},
        ],
        options={"ftol": 1e-8, "maxiter": 500},
    )
    return float(-result.fun / np.log(2)) if result.success else np.nan


def numpy_gls(gains: Floats, snr: float) -> Floats:
    """Dinkelbach's iteration on the relays that can help, in chunks that fit the cache."""
    return np.concatenate([_gls(gains[i : i + 8192], snr) for i in range(0, len(gains), 8192)])


def _gls(gains: Floats, snr: float) -> Floats:
    direct, heard, forwarded = (
        snr * gains[:, 0, -1],
        snr * gains[:, 0, 1:-1],
        snr * gains[:, 1:-1, -1],
    )
    draw, relay = np.nonzero(heard > direct[:, None])
    sd, sr = direct[draw], heard[draw, relay]
    k, rho = np.log1p(forwarded[draw, relay] / (1 + sd)), sd / sr
    x, theta, rest = sr, np.zeros(len(sr)), 1 - rho
    while True:
        previous, theta = theta, np.log1p(rest * x / (1 + rho * x)) / (k + np.log1p(x))
        # Convergence is quadratic, so a step of 1e-5 leaves an error below 1e-9.
        if np.all(theta - previous <= 1e-5 * theta):
            break
        x = np.minimum((rest - theta) / (rho * theta), sr)
    extra = np.zeros(heard.shape)
    extra[draw, relay] = k * theta
    return (np.log1p(direct) + np.maximum.reduce(list(extra.T))) / np.log(2)


def numpy_gls_outages(nodes: int, rate: float, snrs_db: Floats, draws: int, seed: int) -> Floats:
    """Plain Monte Carlo with the closed-form outage test. Only outages go on to the next SNR."""
    rng, chunk, counts = np.random.default_rng(seed), 2**16, np.zeros(len(snrs_db))
    for _ in range(draws // chunk):
        gains = rng.standard_exponential((2 * nodes - 3, chunk))
        for point, snr in enumerate(10 ** (snrs_db / 10)):
            gains = gains[:, snr * gains[0] < 2**rate - 1]
            sd, sr, rd = snr * gains[0], snr * gains[1 : nodes - 1], snr * gains[nodes - 1 :]
            wanted, rho = rate * np.log(2) - np.log1p(sd), sd / sr
            theta = wanted / np.log1p(rd / (1 + sd))
            x = np.clip((1 - rho - theta) / (rho * theta), 0, sr)
            carries = (1 - theta) * np.log1p(x) - np.log1p(rho * x) >= wanted
            gains = gains[:, ~carries.any(axis=0)]
            counts[point] += gains.shape[1]
    return counts / (draws // chunk * chunk)
