//! The methods in lanes against the price loop, which shares only the slots' regions with them.

use rand::prelude::*;
use rand_chacha::ChaCha8Rng;

use super::flow_bound::States;
use super::fo::FlowSlots;
use crate::channel::{Block, Reach};
use crate::parallel::{Watch, Workers};
use crate::solver::lanes::{Method, Request};
use crate::solver::{Bounds, CERTIFIED_GAP, Goal, OneMessage, Slots, Solver};

fn watched(work: impl Fn(&Watch) + Sync) {
    let work = |watch: &Watch| {
        work(watch);
        Ok(())
    };
    Workers::new(1).once(work).unwrap();
}

/// Links that spread over `decades` either side of a level of each draw's own. A tenth are absent,
/// and every fifth draw has ties.
fn uneven(nodes: usize, draws: usize, decades: f64) -> Block {
    let (mut block, mut rng) = (Block::new(nodes, draws, false), ChaCha8Rng::seed_from_u64(1));
    for draw in 0..draws {
        let level = rng.random_range(-1.5..4.0);
        for (from, to) in Reach::Forward.links(nodes) {
            let spread = rng.random_range(-decades..decades);
            let snr = 10f64.powf(level + if draw % 5 == 0 { spread.round() } else { spread });
            block.link_mut(from, to)[draw] = if rng.random_bool(0.1) { 0.0 } else { snr };
        }
    }
    block
}

fn by_price_loop<S: Slots<12>>(block: &Block, watch: &Watch) -> Vec<Bounds> {
    let mut solver = Box::new(Solver::new(OneMessage::<12, S>::default()));
    let solve = |draw| solver.solve(block.channel(draw), Goal::Rate, watch).unwrap();
    (0..block.draws()).map(solve).collect()
}

/// Checks that what a method settles agrees with the price loop, and returns its share.
fn share_settled<S: Slots<12>>(method: Method, block: &Block, watch: &Watch) -> f64 {
    let (truths, draws) = (by_price_loop::<S>(block, watch), Vec::from_iter(0..block.draws()));
    let (mut stage, mut settled) = (method.stage(block.nodes()), 0);
    for goal in [Goal::Rate, Goal::Compare(2.0)] {
        let mut reports = vec![0; draws.len()];
        let report = &mut |draw: usize, bounds: Option<Bounds>| {
            reports[draw] += 1;
            let (Some(bounds), truth) = (bounds, truths[draw]) else { return };
            assert!(bounds.settle(goal, CERTIFIED_GAP), "draw {draw}: {bounds:?}");
            let overlap = bounds.lower <= truth.upper && truth.lower <= bounds.upper;
            assert!(overlap, "draw {draw}: {bounds:?} against {truth:?}");
            settled += u32::from(goal == Goal::Rate);
        };
        let prices = &mut Vec::new();
        let request = Request { block, draws: &draws, goal, report, prices, slopes: None };
        stage.run(request, watch).unwrap();
        assert!(reports.iter().all(|&count| count == 1));
    }
    f64::from(settled) / draws.len() as f64
}

#[test]
fn lanes_settle_most_draws_and_agree_with_the_price_loop() {
    watched(|watch| {
        for (nodes, draws) in [(4, 203), (5, 101), (6, 29), (11, 19)] {
            // A method that passed every draw on would be right, and useless.
            for (decades, least_share) in [(1.0, 0.8), (9.0, 0.0)] {
                let block = uneven(nodes, draws, decades);
                let guessed = share_settled::<FlowSlots>(Method::TwoSlots, &block, watch);
                assert!(nodes > 5 || guessed >= least_share / 10.0);
                assert!(share_settled::<FlowSlots>(Method::Flows, &block, watch) >= least_share);
                if nodes <= 6 {
                    assert!(share_settled::<States>(Method::Cuts, &block, watch) >= least_share);
                }
            }
        }
    });
}

#[test]
fn a_comparison_falls_on_the_side_of_the_rate() {
    watched(|watch| {
        for (name, nodes) in [("fo", 4), ("fo", 5), ("fo", 9), ("flow_bound", 4), ("flow_bound", 5)]
        {
            let (block, mut rates) = (uneven(nodes, 27, 1.5), vec![0.0; 27]);
            let mut evaluator = super::find(name).unwrap().evaluator(nodes);
            evaluator.rates(&block, &mut rates, watch).unwrap();
            let margins = [-1e-7, 1e-7, -1e-3, 1e-3].into_iter().cycle();
            for (rate, margin) in rates.iter().zip(margins).filter(|(rate, _)| **rate > 0.0) {
                let (target, mut answers) = (rate * (1.0 + margin), vec![0.0; rates.len()]);
                assert_eq!(evaluator.compare(&block, target, &mut answers, watch).unwrap(), 0);
                for (answer, rate) in answers.iter().zip(&rates) {
                    assert_eq!(*answer < target, *rate < target, "{name}, {nodes} nodes: {rate}");
                }
            }
        }
    });
}

/// Without tolls, the simplex throws away 1e7 times the rate in the first of these channels, and
/// sends as much to and fro between the relays in the second.
#[test]
fn the_price_loop_certifies_where_huge_flows_cancel() {
    let mut block = Block::new(4, 2, false);
    let snrs =
        [[1e-6, 1e-9], [1e-6, 1e-6], [1e-9, 1e-8], [0.0, 1e8], [1e9, 0.0], [0.0, 1e8], [1e9, 1e-6]];
    for ((from, to), snrs) in Reach::Forward.links(4).into_iter().zip(snrs) {
        block.link_mut(from, to).copy_from_slice(&snrs);
    }
    watched(|watch| {
        for bounds in by_price_loop::<States>(&block, watch) {
            assert!(bounds.settle(Goal::Rate, CERTIFIED_GAP), "{bounds:?}");
        }
    });
}
