"""`make bench`: relayflow and its peers in one run, as a Markdown table.

Name some of the benchmarks to run only those.
"""

import sys

import bench_chart
import bench_design
import bench_files
import bench_jax
import bench_outage
import bench_rates
import bench_scaling
import bench_searches
import bench_sweeps
import bench_tails
import bench_traffic

BENCHMARKS = {
    benchmark.__name__: benchmark
    for benchmark in (
        bench_rates.fo,
        bench_rates.large,
        bench_rates.gls,
        bench_traffic.traffic,
        bench_chart.chart,
        bench_outage.curve,
        bench_outage.tail,
        bench_outage.paper,
        bench_tails.functions,
        bench_jax.jit,
        bench_searches.shared,
        bench_searches.cores,
        bench_searches.variables,
        bench_searches.slow,
        bench_sweeps.errors,
        bench_sweeps.averaging,
        bench_sweeps.sweeps,
        bench_tails.networks,
        bench_tails.laws,
        bench_tails.distributions,
        bench_design.gradient,
        bench_design.sensitivity,
        bench_design.placement,
        bench_files.tables,
        bench_scaling.threads,
        bench_scaling.draws,
        bench_scaling.interrupt,
        bench_scaling.cluster,
    )
}

if __name__ == "__main__":
    names = sys.argv[1:] or list(BENCHMARKS)
    if unknown := set(names) - set(BENCHMARKS):
        sys.exit(f"unknown benchmark {', '.join(unknown)}; choose from {', '.join(BENCHMARKS)}")
    print("| Work | Ratio | Target | Measured |\n|---|---|---|---|")
    for name in names:
        BENCHMARKS[name]()
