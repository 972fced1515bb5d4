"""The paper's primal programs, written without any of relayflow's code.

The tests use them as an oracle and the benchmarks as a peer.
"""

import itertools
import warnings
from dataclasses import dataclass, field

import cvxpy as cp
import numpy as np


def subsets(items):
    """Every subset but the empty one."""
    return [c for size in range(1, len(items) + 1) for c in itertools.combinations(items, size)]


@dataclass
class Program:
    """Maximise `gain @ x` over flows `x >= 0` and times `t >= 0` that sum to 1, in nats.

    balance @ x == 0                                 conservation at each relay
    sums @ x <= limits @ t                           every multiple-access subset
    power @ (s exp(layers @ x / s)) <= budget @ t    broadcast power, where s = t[layer_slot]
    """

    gain: np.ndarray
    balance: np.ndarray
    sums: np.ndarray
    limits: np.ndarray
    layers: np.ndarray
    layer_slot: np.ndarray
    power: np.ndarray
    budget: np.ndarray


@dataclass
class Builder:
    snr: np.ndarray
    links: list = field(default_factory=list)
    subset_rows: list = field(default_factory=list)
    broadcasts: list = field(default_factory=list)

    def new_flows(self, links):
        self.links += links
        return list(range(len(self.links) - len(links), len(self.links)))

    def broadcast(self, slot, sender):
        row = self.snr[sender]
        listeners = [b for b in np.argsort(-row) if b not in (0, sender) and row[b] > 0]
        if listeners:
            flows = self.new_flows([(sender, b) for b in listeners])
            self.broadcasts.append((slot, flows, 1 / row[listeners]))

    def access(self, slot, senders, listener):
        for subset in subsets(self.new_flows([(a, listener) for a in senders])):
            limit = np.log1p(sum(self.snr[self.links[flow]] for flow in subset))
            self.subset_rows.append((slot, list(subset), limit))

    def program(self, slots):
        count = len(self.links)
        net = np.zeros((len(self.snr), count))
        for flow, (a, b) in enumerate(self.links):
            net[a, flow], net[b, flow] = -1, 1
        sums = np.zeros((len(self.subset_rows), count))
        limits = np.zeros((len(sums), slots))
        for row, (slot, flows, limit) in enumerate(self.subset_rows):
            sums[row, flows], limits[row, slot] = 1, limit
        layer_slot = np.array([slot for slot, flows, _ in self.broadcasts for _ in flows])
        layers = np.zeros((len(layer_slot), count))
        power = np.zeros((len(self.broadcasts), len(layers)))
        budget = np.zeros((len(power), slots))
        layer = 0
        for row, (slot, flows, noise) in enumerate(self.broadcasts):
            budget[row, slot] = 1
            for k, step in enumerate(np.diff(noise, prepend=0)):
                layers[layer, flows[k:]], power[row, layer] = 1, step / (1 + noise[-1])
                layer += 1
        return Program(net[-1], net[1:-1], sums, limits, layers, layer_slot, power, budget)


def fo_program(snr):
    senders = range(len(snr) - 1)
    builder = Builder(snr)
    for node in senders:
        builder.broadcast(node, node)
        builder.access(len(senders) + node, [a for a in senders if a != node + 1], node + 1)
    return builder.program(2 * len(senders))


def flow_bound_program(snr):
    states = subsets(range(1, len(snr) - 1))
    builder = Builder(snr)
    builder.broadcast(0, 0)
    for slot, relays in enumerate(states, start=1):
        for listener in set(range(1, len(snr))) - set(relays):
            builder.access(slot, [0, *relays], listener)
    return builder.program(len(states) + 1)


def solve_conic(program):
    """The rate in bit/s/Hz, NaN where Clarabel fails, and Clarabel's own time in seconds."""
    flows = cp.Variable(len(program.gain), nonneg=True)
    times = cp.Variable(program.limits.shape[1], nonneg=True)
    levels = cp.Variable(len(program.layers))
    constraints = [
        cp.sum(times) == 1,
        program.balance @ flows == 0,
        program.sums @ flows <= program.limits @ times,
        cp.ExpCone(program.layers @ flows, times[program.layer_slot], levels),
        program.power @ levels <= program.budget @ times,
    ]
    problem = cp.Problem(cp.Maximize(program.gain @ flows), constraints)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)
            problem.solve(solver=cp.CLARABEL, max_threads=1)
    except cp.SolverError:
        return np.nan, np.nan
    rate = problem.value / np.log(2) if problem.status == cp.OPTIMAL else np.nan
    return rate, problem.solver_stats.solve_time
