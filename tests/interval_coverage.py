"""`make coverage`: how often the 95% intervals hold a truth found without sampling."""

import argparse
import itertools
import multiprocessing
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
from scipy.optimize import brentq
from truths import (
    decisions,
    errors,
    everyday,
    functions,
    hard,
    networks,
    recipes,
    rewritten,
    verdicts,
)

import relayflow as rf
from relayflow._paper.scenarios import case

GENERATED = ("networks", "functions", "laws", "models")
PARTS = ("gls", "hard", "everyday", *GENERATED, "rewritten", "errors", "decisions")
FIXED = {"hard": hard.CASES, "everyday": everyday.CASES}
NETWORKS = {f"{nodes} nodes": rf.Network.uniform(nodes) for nodes in (3, 4, 5)} | {
    "case B": case("B")
}
PROBABILITIES = (1e-3, 1e-8, 1e-12)
# The runs of a fixed case, and the least share of them that must hold.
USUAL_DEMAND = (100, 0.9)


def trial(network, rate, seeds):
    """Whether each interval covers, and each relative error, as (seeds, probabilities)."""

    def miss(snr_db, wanted):
        return np.log(rf.exact_outage(network, snr_db=snr_db, rate=rate) / wanted)

    snr_db = [brentq(miss, 0, 110, (wanted,), xtol=1e-3) for wanted in PROBABILITIES]
    exact = rf.exact_outage(network, snr_db=snr_db, rate=rate)
    point = {"snr_db": snr_db, "rate": rate, "protocols": "gls", "threads": 1, "progress": False}
    runs = [rf.outage(network, **point, seed=seed)["gls"] for seed in seeds]
    covered = [(run.lower <= exact) & (exact <= run.upper) for run in runs]
    return np.array(covered), np.array([run.probability / exact - 1 for run in runs])


def gls_table(pool, options):
    """Prints its table and returns its faults, as the other parts do."""
    rows, count, faults = list(itertools.product(NETWORKS, (1, 6))), options.seeds or 200, []
    first = 2**32 * options.seed
    trials = [
        pool.submit(
            trial, NETWORKS[name], rate, range(first + count * row, first + count * (row + 1))
        )
        for row, (name, rate) in enumerate(rows)
    ]
    print("| Network | R | 1e-3 | 1e-8 | 1e-12 | Largest mean error |\n|---|---|---|---|---|---|")
    for (name, rate), future in zip(rows, trials, strict=True):
        covered, errors = future.result()
        shares = " | ".join(f"{share:.1%}" for share in covered.mean(axis=0))
        print(f"| {name} | {rate} | {shares} | {max(errors.mean(axis=0), key=abs):+.1%} |")
        if covered.mean(axis=0).min() < 0.9:
            faults.append(f"gls, {name}, R = {rate}: a cell is below 90%")
    return faults


def judge_fixed(part, index, repeat):
    return verdicts.judge(FIXED[part][index], repeat)


def judge_generated(generator, which, seed):
    return verdicts.judge(generator(which, seed))


def fixed_table(part, pool, options, of_slow=USUAL_DEMAND):
    """`of_slow` holds the runs of a slow case, and the least share of them that must hold."""
    futures, least_held = {}, {}
    for index, problem in enumerate(FIXED[part]):
        if options.only in problem.name and not (problem.slow and options.skip_slow):
            count, least_held[problem.name] = of_slow if problem.slow else USUAL_DEMAND
            count = options.seeds or count
            repeats = range(count * options.seed, count * (options.seed + 1))
            futures[problem.name] = [pool.submit(judge_fixed, part, index, r) for r in repeats]
    faults = []
    print(verdicts.header("Case"))
    for name, runs in futures.items():
        found = [run.result() for run in runs]
        print(verdicts.row(name, found))
        faults += verdicts.faults(name, found, least_held[name], must_converge=True)
    return faults


def generated_jobs(options):
    """The arguments of `judge_generated` for each chosen problem."""
    if "networks" in options.parts:
        for index, protocol in zip(range(options.networks), itertools.cycle(networks.PROTOCOLS)):
            if options.only in protocol:
                yield networks.case, index, options.seed
        if options.only in networks.SHADOWED_STAR:
            for index in range(options.networks // 3):
                yield networks.shadowed_star, index, options.seed
    if "functions" in options.parts:
        count = options.instances
        for kind, instance in itertools.product(functions.KINDS, range(count)):
            if options.only in kind:
                yield functions.case, kind, count * options.seed + instance
    if "laws" in options.parts and options.only in networks.MIXED:
        for index in range(options.networks // 3):
            yield networks.mixed, index, options.seed
    if "models" in options.parts:
        for name, instance in itertools.product(recipes.TRUTHS, range(options.instances)):
            if options.only in name:
                yield recipes.case, name, options.instances * options.seed + instance


def rewritten_jobs(options):
    for index in range(options.rewritten):
        if not options.only or options.only in rewritten.case(index, options.seed).name:
            yield rewritten.case, index, options.seed


def error_jobs(options):
    for index in range(options.errors):
        if options.only in errors.kind_of(index):
            yield errors.case, index, options.seed


def suite_table(title, jobs, pool, options):
    futures = [pool.submit(judge_generated, *job) for job in jobs(options)]
    found = [future.result() for future in futures]
    if not found:
        return []
    print(verdicts.header("Kind"))
    for kind in dict.fromkeys(verdict.kind for verdict in found):
        print(verdicts.row(kind, [verdict for verdict in found if verdict.kind == kind]))
    print(verdicts.row("All", found), end="\n\n")
    print(verdicts.worst_table(found))
    return verdicts.faults(title, found, least_held=0.93)


def judge_decisions(generator, index, seed):
    case = generator(index, seed)
    return decisions.judge_snr(case), decisions.judge_sensitivity(case)


def decisions_table(pool, options):
    counts = {networks.case: options.networks // 2, networks.mixed: options.networks // 8}
    futures = [
        pool.submit(judge_decisions, generator, index, options.seed)
        for generator, count in counts.items()
        for index in range(count)
    ]
    faults = []
    for found in zip(*(future.result() for future in futures), strict=True):
        print(verdicts.header("Function"), verdicts.row(found[0].kind, found), "", sep="\n")
        print(verdicts.worst_table(found), end="\n\n")
        faults += verdicts.faults(found[0].kind, found, least_held=0.9)
    return faults


def parse(words):
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("parts", nargs="*", help=f"any of {', '.join(PARTS)}; by default all")
    add(
        "--seeds",
        type=int,
        help="runs of each GLS cell (200), hard case (100) and everyday case (100, or 10 if slow)",
    )
    add(
        "--networks",
        type=int,
        default=336,
        help="random networks; a third as many of two more kinds",
    )
    add("--instances", type=int, default=4, help="instances of each kind of function")
    add("--rewritten", type=int, default=500, help="rewritten problems")
    add("--errors", type=int, default=252, help="error rates")
    add("--seed", type=int, default=0, help="another number gives other problems and other runs")
    add("--only", default="", help="only the cases and kinds with this in their name")
    add("--skip-slow", action="store_true", help="leave out the cases marked slow")
    add("--processes", type=int, help="by default one for each core")
    options = parser.parse_args(words)
    options.parts = options.parts or PARTS
    if unknown := set(options.parts) - set(PARTS):
        parser.error(f"unknown parts {sorted(unknown)}; choose from {', '.join(PARTS)}")
    return options


def main(words=None):
    options, faults = parse(words), []
    tables = {
        gls_table: {"gls"},
        partial(fixed_table, "hard"): {"hard"},
        partial(fixed_table, "everyday", of_slow=(10, 0.8)): {"everyday"},
        partial(suite_table, "the generated suite", generated_jobs): set(GENERATED),
        partial(suite_table, "the rewritten suite", rewritten_jobs): {"rewritten"},
        partial(suite_table, "the error rates", error_jobs): {"errors"},
        decisions_table: {"decisions"},
    }
    pool = ProcessPoolExecutor(options.processes, multiprocessing.get_context("spawn"))
    try:
        for table, parts in tables.items():
            if parts.intersection(options.parts):
                faults += table(pool, options)
                print()
    finally:
        pool.shutdown(cancel_futures=True)
    print("\n".join(f"FAILED {fault}" for fault in faults) or "Passed.")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.stdout.reconfigure(line_buffering=True)
    sys.exit(main())
