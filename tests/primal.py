"""The paper's primal programs, written without any of relayflow's code.

The tests use them as an oracle and the benchmarks as a peer.
"""

import itertools
import warnings
from dataclasses import dataclass, field, replace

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

    def broadcast(self, slot, sender, deaf=(0,)):
        row = self.snr[sender]
        listeners = [b for b in np.argsort(-row) if b not in (*deaf, sender) and row[b] > 0]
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


def downlink_program(snr, demands):
    """Messages from node 0 need no flows of their own, so it is smaller than `traffic_program`."""
    nodes, builder = len(snr), Builder(snr)
    for node in range(nodes):
        builder.broadcast(node, node)
    for node in range(1, nodes):
        builder.access(nodes + node - 1, [a for a in range(nodes) if a != node], node)
    slots = builder.program(2 * nodes - 1)
    wanted = [[-demands.get((0, node), 0)] for node in range(1, nodes)]
    return _with_rate(slots, np.hstack([np.vstack([slots.balance, slots.gain]), wanted]))


def _with_rate(slots, balance):
    """Adds the further flows that `balance` has, of which the last is the rate."""
    more = (0, 0), (0, balance.shape[1] - len(slots.gain))
    return replace(
        slots,
        gain=np.eye(balance.shape[1])[-1],
        balance=balance[balance.any(axis=1)],
        sums=np.pad(slots.sums, more),
        layers=np.pad(slots.layers, more),
    )


def traffic_program(snr, demands, relaying=True):
    """The flows are those of the slots, then each message's on each link, and last the rate."""
    nodes = len(snr)
    may_use = [
        (message, (a, b))
        for message in demands
        for a, b in (np.argwhere(snr) if relaying else [message])
        if a not in (b, message[1]) and b != message[0] and snr[a, b] > 0
    ]
    links = sorted({link for _, link in may_use})
    usable = np.zeros_like(snr)
    for link in links:
        usable[link] = snr[link]
    builder = Builder(usable)
    for node in range(nodes):
        builder.broadcast(node, node, deaf=())
        builder.access(nodes + node, np.flatnonzero(usable[:, node]), node)
    slots, count = builder.program(2 * nodes), len(builder.links)
    carried = np.zeros((len(links), count + len(may_use) + 1))
    kept = np.zeros((len(demands), nodes, carried.shape[1]))
    for flow, link in enumerate(builder.links):
        carried[links.index(link), flow] = 1
    for flow, (message, link) in enumerate(may_use, start=count):
        carried[links.index(link), flow] = -1
        kept[list(demands).index(message), link, flow] = -1, 1
    for rows, (message, weight) in zip(kept, demands.items(), strict=True):
        rows[message[1], -1], rows[message[0]] = -weight, 0
    return _with_rate(slots, np.vstack([carried, *kept]))


def flow_bound_program(snr):
    states = subsets(range(1, len(snr) - 1))
    builder = Builder(snr)
    builder.broadcast(0, 0)
    for slot, relays in enumerate(states, start=1):
        for listener in set(range(1, len(snr))) - set(relays):
            builder.access(slot, [0, *relays], listener)
    return builder.program(len(states) + 1)


def solve_conic(program, rescaled=False):
    """The rate in bit/s/Hz, NaN where Clarabel fails, and Clarabel's own time in seconds.

    Near 60 dB Clarabel stops up to 1% short, unless the cones are `rescaled` to shares of power.
    """
    flows = cp.Variable(len(program.gain), nonneg=True)
    times = cp.Variable(program.limits.shape[1], nonneg=True)
    levels = cp.Variable(len(program.layers))
    exponents, power = program.layers @ flows, program.power
    if rescaled:
        shares = np.maximum(power.sum(axis=0), 1e-9)
        exponents += cp.multiply(np.log(shares), times[program.layer_slot])
        power = power / shares
    constraints = [
        cp.sum(times) == 1,
        program.balance @ flows == 0,
        program.sums @ flows <= program.limits @ times,
        cp.ExpCone(exponents, times[program.layer_slot], levels),
        power @ levels <= program.budget @ times,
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
