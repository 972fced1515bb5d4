"""Several messages: rates against conic solvers, and tails against FO's, on one core."""

from functools import partial

from bench_rates import SNRS_DB, against_solvers
from measure import duration, race, row
from primal import downlink_program, traffic_program

import relayflow as rf

# Each with its nodes, its demands, and the smallest primal that we know.
CASES = {
    "Two-user downlink": (3, {(0, 1): 1, (0, 2): 1}, downlink_program),
    "Three-user downlink": (5, {(0, 2): 1, (0, 3): 1, (0, 4): 1}, downlink_program),
    "Two-way traffic": (4, {(0, 3): 1, (3, 0): 1}, traffic_program),
}


def _point_at_1e_9(nodes: int, protocol: str | rf.Traffic) -> "partial[rf.OutageCurves]":
    network = rf.Network.uniform(nodes)
    snr_db = rf.outage_snr_db(network, rate=1, probability=1e-9, protocol=protocol, seed=1).value
    return partial(rf.outage, network, rate=1, snr_db=snr_db, protocols=protocol, seed=2, threads=1)


def traffic() -> None:
    for title, (nodes, demands, program) in CASES.items():
        gains, protocol = rf.Network.uniform(nodes).sample(20_000, seed=1), rf.Traffic(demands)
        problem = protocol, partial(program, demands=demands)
        for snr_db in SNRS_DB:
            against_solvers(title, problem, gains, 100, snr_db, 150)
        own, fo = race(_point_at_1e_9(nodes, protocol), _point_at_1e_9(5, "fo"))
        detail = f"{duration(own)} against {duration(fo)}"
        row(f"{title}: a point at 1e-9 over that of five-node FO", own / fo, detail, at_most=20)
