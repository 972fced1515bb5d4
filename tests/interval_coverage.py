"""`make coverage`: how often the 95% interval holds the exact GLS outage."""

import sys

import numpy as np
from scipy.optimize import brentq

import relayflow as rf
from relayflow._paper.scenarios import case

NETWORKS = {f"{nodes} nodes": rf.Network.uniform(nodes) for nodes in (3, 4, 5)} | {
    "case B": case("B")
}
PROBABILITIES = (1e-3, 1e-8, 1e-12)


def trial(network, rate, seeds):
    """Whether each interval covers, and each relative error, as (seeds, probabilities)."""

    def miss(snr_db, wanted):
        return np.log(rf.exact_outage(network, snr_db=snr_db, rate=rate) / wanted)

    snr_db = [brentq(miss, 0, 110, (wanted,), xtol=1e-3) for wanted in PROBABILITIES]
    exact = rf.exact_outage(network, snr_db=snr_db, rate=rate)
    runs = [
        rf.outage(network, snr_db=snr_db, rate=rate, protocols="gls", seed=s)["gls"] for s in seeds
    ]
    covered = [(run.lower <= exact) & (exact <= run.upper) for run in runs]
    return np.array(covered), np.array([run.probability / exact - 1 for run in runs])


def main():
    print("| Network | R | 1e-3 | 1e-8 | 1e-12 | Largest mean error |\n|---|---|---|---|---|---|")
    worst = 1
    for row, (name, rate) in enumerate((name, rate) for name in NETWORKS for rate in (1, 6)):
        covered, errors = trial(NETWORKS[name], rate, range(200 * row, 200 * (row + 1)))
        shares = " | ".join(f"{share:.1%}" for share in covered.mean(axis=0))
        print(f"| {name} | {rate} | {shares} | {max(errors.mean(axis=0), key=abs):+.1%} |")
        worst = min(worst, covered.mean(axis=0).min())
    return 0 if worst >= 0.9 else 1


if __name__ == "__main__":
    sys.exit(main())
