"""The paper's eight outage plots, and the gaps that its text quotes."""

from dataclasses import dataclass

import numpy as np

from .._channels.network import Network
from .._estimates.outage import outage
from .._results.by_label import OutageCurves

PROTOCOLS = ("fo", "gls", "max_min", "flow_bound")
REL_ERROR = 0.02
# Mean gains in the order S-R1, S-R2, S-D, R1-R2, R1-D, R2-D.
_CASES = {"A": (2, 2, 1, 1, 1.5, 1), "B": (1.5, 0.75, 1, 3.5, 0.2, 3)}


def case(name: str) -> Network:
    means = np.zeros((4, 4))
    means[np.triu_indices(4, 1)] = _CASES[name]
    return Network(means + means.T)


@dataclass(frozen=True)
class Scenario:
    """One plot. The quoted gaps are in dB at an outage of 1e-4."""

    name: str
    network: Network
    rate: int
    top_snr_db: int
    quoted_gls_gap: float
    quoted_bound_gap: float

    def curves(self, seed: int) -> OutageCurves:
        """Every curve, to below 1e-8."""
        snr_db = np.arange(0 if self.rate == 1 else 16, self.top_snr_db + 1, 2)
        return outage(
            self.network,
            rate=self.rate,
            snr_db=snr_db,
            protocols=PROTOCOLS,
            seed=seed,
            rel_error=REL_ERROR,
            progress=False,
        )


# In the order of the paper's figures 3 to 10.
SCENARIOS = (
    Scenario("4 nodes", Network.uniform(4), 1, 34, 1.0, 2.14),
    Scenario("4 nodes", Network.uniform(4), 6, 66, 1.0, 7.05),
    Scenario("5 nodes", Network.uniform(5), 1, 28, 1.5, 3.0),
    Scenario("5 nodes", Network.uniform(5), 6, 60, 1.5, 9.6),
    Scenario("case A", case("A"), 1, 32, 1.2, 1.5),
    Scenario("case A", case("A"), 6, 64, 1.0, 7.0),
    Scenario("case B", case("B"), 1, 36, 2.0, 1.9),
    Scenario("case B", case("B"), 6, 66, 1.3, 6.0),
)
