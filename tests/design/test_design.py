"""Designs against optima by quadrature, closed forms and grids."""

import itertools

import numpy as np
import pytest
from scipy import optimize, stats
from support import CASE_B, only_curve

import relayflow as rf

SURE = rf.Distribution(stats.uniform(1, 1))


def placed(relays, exponent=3, **options):
    ends = np.zeros((2, *np.shape(relays)[1:]))
    ends[1].flat[0] = 1
    ends = ends if ends.ndim > 1 else np.array([0.0, 1.0])
    places = [ends[0], *relays, ends[1]]
    return rf.Network.from_positions(places, path_loss_exponent=exponent, **options)


def least(outage, start, **options):
    """The minimum of an exact outage, by SciPy."""
    options = {"method": "Nelder-Mead", "options": {"xatol": 5e-3, "fatol": 5e-4}, **options}
    return np.exp(optimize.minimize(lambda x: np.log(outage(x)), start, **options).fun)


def assert_optimal(design, optimum, outage):
    assert design.converged
    assert 0.99 * optimum <= outage(design.network) <= 1.02 * optimum
    for estimate, network in [(design.before, design.start), (design.after, design.network)]:
        assert (
            abs(estimate.value - outage(network))
            <= estimate.upper - estimate.lower + 1e-5 * estimate.value
        )


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("relays", "rate", "snr_db", "optimum"),
    [
        ([[1.6, 0.9]], 1, 20, 1.913e-5),
        ([[-0.5, -1.0]], 6, 35, 1.964e-4),
        ([[-0.4, 0.8], [1.5, -0.6]], 4, 25, 2.526e-5),
    ],
)
def test_relays_reach_the_optimum_from_a_poor_start(relays, rate, snr_db, optimum, seed):
    point = {"snr_db": snr_db, "rate": rate, "protocol": "gls"}
    design = rf.place_relays(placed(relays), **point, seed=seed, rel_error=0.02)
    assert_optimal(design, optimum, lambda network: rf.exact_outage(network, **point))


@pytest.mark.parametrize(
    "power_db", [0, [*10 * np.log10([0.05, 0.05, 2.9]), 4]], ids=["equal", "poor"]
)
def test_powers_reach_the_optimum_and_keep_their_sum(power_db):
    point = {"snr_db": 25, "rate": 1, "protocol": "gls"}
    start = rf.Network(CASE_B.mean_gains, power_db=power_db)
    design = rf.allocate_power(start, **point, seed=1)
    assert_optimal(design, 1.051e-7, lambda network: rf.exact_outage(network, **point))
    assert np.sum(10 ** (design.network.power_db[:-1] / 10)) == pytest.approx(3, rel=1e-12)
    assert design.network.power_db[-1] == start.power_db[-1]


@pytest.mark.parametrize(
    ("fading", "protocol", "snr_db"),
    [
        (rf.Rayleigh(), "compress_forward", 58),
        (rf.Rician(6), "gls", 12),
        (rf.LogNormal(2), "amplify_forward", 6),
        (rf.Nakagami(0.5), "dynamic_df", 40),
        (rf.Distribution(stats.beta(2, 1)), "selection_cooperation", 20),
    ],
    ids=lambda value: type(value).__name__,
)
def test_other_laws_and_protocols_reach_scipys_optimum(fading, protocol, snr_db):
    point = {"snr_db": snr_db, "rate": 1, "protocol": protocol}

    def at(x):
        return placed(x, fading=fading, power_db=[0, -4, 0])

    design = rf.place_relays(at([-0.7]), **point, seed=1)
    optimum = least(lambda x: rf.exact_outage(at(x), **point), [0.5], bounds=[(0.02, 0.98)])
    assert_optimal(design, optimum, lambda network: rf.exact_outage(network, **point))
    assert design.network.positions[1, 1] == 0


def chain(g):
    return np.log2(1 + np.diagonal(g, 1, axis1=1, axis2=2).min(axis=1)) / 3


def chain_outage(network):
    hops = np.diagonal(network.mean_gains, 1) * 10 ** (network.power_db[:-1] / 10)
    return -np.expm1(-7e-9 * np.sum(1 / hops))


def test_a_chain_of_hops_gets_equal_steps():
    design = rf.place_relays(
        placed([[0.9, 0.5], [0.1, -0.3]]), snr_db=90, rate=1, protocol=chain, seed=1
    )
    assert_optimal(design, chain_outage(placed([1 / 3, 2 / 3])), chain_outage)


def test_a_chain_gets_powers_by_the_roots_of_its_losses():
    start = placed([0.15, 0.75])
    design = rf.allocate_power(start, snr_db=90, rate=1, protocol=chain, seed=1)
    losses = 1 / np.diagonal(start.mean_gains, 1)
    assert_optimal(design, 7e-9 * np.sqrt(losses).sum() ** 2 / 3, chain_outage)


@pytest.mark.parametrize(("snr", "seed"), [(1.5, 1), (1, 2), (1, 3)])
def test_an_optimum_at_a_kink_is_reached(snr, seed):
    laws = {"S-R1": rf.Distribution(stats.uniform(0.2, 1.6))}
    point = {"snr_db": 10 * np.log10(7 * snr), "rate": 1, "protocol": chain}

    def outage(network):
        heard, forwarded = 1 / (snr * np.diagonal(network.mean_gains, 1))
        return 1 - stats.uniform(0.2, 1.6).sf(heard) * np.exp(-forwarded)

    # The first hop never fails up to this distance.
    optimum = outage(placed([(0.2 * snr) ** (1 / 3)]))
    assert_optimal(
        rf.place_relays(placed([0.5], link_fading=laws), **point, seed=seed), optimum, outage
    )


def test_a_search_does_not_step_off_a_cliff():
    start = placed([0.5], link_fading={"S-R1": rf.LogNormal(0.1)})
    for seed in (1, 3):
        design = rf.allocate_power(start, snr_db=3.45, rate=1, protocol=chain, seed=seed)
        assert design.after.upper < design.before.lower


def test_a_design_that_never_fails_says_so():
    start = placed([0.95], fading=SURE)
    with pytest.warns(rf.ConvergenceWarning, match="no outage was found at the new design"):
        design = rf.place_relays(start, snr_db=0, rate=1.2, protocol="gls", seed=1)
    assert rf.exact_outage(design.network, snr_db=0, rate=1.2) == design.after.value == 0


def test_no_point_of_a_grid_around_fos_design_is_better():
    point = {"snr_db": 18, "rate": 3}
    design = rf.place_relays(placed([[1.4, 0.7], [-0.3, 0.4]]), **point, seed=1, rel_error=0.02)
    relays = design.network.positions[1:-1]
    moves = [*0.03 * np.eye(4).reshape(4, 2, 2), *(0.03 * np.eye(2)[:, None, :].repeat(2, axis=1))]
    for move, side in itertools.product(moves, (-1, 1)):
        moved = relays + side * move
        if np.linalg.norm(moved[0] - moved[1]) >= 0.02:
            curve = only_curve(placed(moved), "fo", **point, seed=2, rel_error=0.02)
            assert curve.upper[0] >= design.after.lower


def test_bounds_fixed_relays_and_distances_are_kept():
    places = np.array([[100, 50], [180, 190], [150, 20], [260, 150], [300, 50]], float)
    start = rf.Network.from_positions(places, path_loss_exponent=3.5, fading=rf.Nakagami(2))
    point = {"snr_db": 8, "rate": 2, "protocol": "gls"}
    limits = {"bounds": [(0, 400), (110, None)], "fixed": ["R2"], "min_distance": 30}
    design = rf.place_relays(start, **point, **limits, seed=1)
    found = design.network.positions
    assert np.array_equal(found[::2], places[::2])
    assert found[[1, 3], 1].min() >= 110
    assert np.linalg.norm(found[1] - found[3]) >= 30

    def at(x):
        places[[1, 3]] = [x[0], 110], [x[0] + 30, 110]
        return rf.Network.from_positions(places, path_loss_exponent=3.5, fading=rf.Nakagami(2))

    optimum = least(lambda x: rf.exact_outage(at(x), **point), [180])
    assert_optimal(design, optimum, lambda network: rf.exact_outage(network, **point))
    assert design.network == rf.Network.from_positions(
        found, path_loss_exponent=3.5, fading=rf.Nakagami(2)
    )


def test_a_cap_on_power_binds():
    point = {"snr_db": 25, "rate": 1, "protocol": "gls"}
    design = rf.allocate_power(CASE_B, **point, max_power_db=1, seed=1)
    assert 0.99 < design.network.power_db[0] <= 1

    def outage(x):
        powers = 10**0.1, x[0], 3 - 10**0.1 - x[0], 1
        return rf.exact_outage(
            rf.Network(CASE_B.mean_gains, power_db=10 * np.log10(powers)), **point
        )

    optimum = least(outage, [1], bounds=[(0.5, 10**0.1)])
    assert_optimal(design, optimum, lambda network: rf.exact_outage(network, **point))


def test_a_protocol_without_relays_leaves_them_alone_and_takes_their_power():
    start, point = placed([0.9]), {"snr_db": 20, "rate": 1, "protocol": "direct", "seed": 1}
    assert rf.place_relays(start, **point).network == start
    assert rf.allocate_power(start, **point).network.power_db[0] == pytest.approx(3.01, abs=0.02)


def test_a_seed_fixes_the_design_and_the_outages_are_fresh_estimates():
    point = {"snr_db": 15, "rate": 1, "seed": 4}
    model = rf.Model(placed([0.9, 1.2]), variables={"unused": rf.Rayleigh()})
    one, three = (rf.place_relays(model, **point, protocol="gls", threads=n) for n in (1, 3))
    assert one == three
    assert one.after.probability == only_curve(one.network, "gls", **point).probability[0]


def test_the_plots_show_both_states():
    start, point = placed([[0.9, 0.4]]), {"snr_db": 20, "rate": 1, "seed": 1}
    moved, powered = rf.place_relays(start, **point), rf.allocate_power(start, **point)
    before, _, after, _ = moved.plot().collections
    assert np.array_equal(before.get_offsets(), start.positions)
    assert np.array_equal(after.get_offsets(), moved.network.positions)
    areas = powered.plot().collections[2].get_sizes()
    assert 10 * np.log10(areas[0] / areas[1]) == pytest.approx(
        -np.diff(powered.network.power_db)[0]
    )


@pytest.mark.parametrize(
    ("search", "changes", "message"),
    [
        (rf.place_relays, {"network": CASE_B}, "no positions"),
        (rf.place_relays, {"bounds": [(0, 1), (0.5, 1)]}, "relay 1 starts at .* outside bounds"),
        (rf.place_relays, {"bounds": [(0, 1)] * 3}, "bounds has shape"),
        (rf.place_relays, {"bounds": [(1, 0), (0, 1)]}, r"bounds\[0, 0\] is 1"),
        (rf.place_relays, {"bounds": [(0, np.nan), (0, 1)]}, "bounds"),
        (rf.place_relays, {"fixed": [1]}, "no relay is free"),
        (rf.place_relays, {"fixed": [7]}, "fixed holds 7"),
        (rf.place_relays, {"network": placed([])}, "no relay is free"),
        (rf.place_relays, {"bounds": [(0, 1), (0, 1)], "min_distance": 2}, "min_distance is 2"),
        (rf.place_relays, {"snr_db": -60}, "outage is 1 at every design"),
        (rf.place_relays, {"network": placed([0.4], fading=SURE)}, "outage at the start is 0"),
        (rf.allocate_power, {"max_power_db": -0.1}, "max_power_db cannot be met"),
        (
            rf.allocate_power,
            {"network": placed([0.5], power_db=[10 * np.log10(2), 0, 0]), "max_power_db": 1.76},
            r"raise it to 1\.77 dB",
        ),
        (rf.allocate_power, {"max_power_db": [1] * 5}, "max_power_db has shape"),
        (rf.allocate_power, {"snr_db": -60}, "outage is 1 at every design"),
        (rf.allocate_power, {"network": placed([])}, "no relay"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_input_is_named(search, changes, message):
    with pytest.raises(ValueError, match=message):
        search(**{"network": placed([[0.5, 0.2]]), "snr_db": 20, "rate": 1, "seed": 1, **changes})
