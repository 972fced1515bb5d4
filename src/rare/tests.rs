//! The estimator on events with closed forms, and no network.

use super::search::{self, Aim, Shared};
use super::*;
use crate::error::Result;
use crate::parallel::{Watch, Workers};
use crate::streams::{BLOCK_DRAWS, Lane, Purpose, Streams};

/// Fails where the SNR times a function of the variables' odds is below 1.
struct Formula<F>(Shape, F);

fn formula<F: Fn(&[f64]) -> f64>(variables: usize, tail: Option<Tail>, outcome: F) -> Formula<F> {
    let shape = Shape {
        lanes: (0..variables).map(|variable| Lane::Gain((0, variable))).collect(),
        tails: tail.map(|tail| vec![tail; variables]),
        arrays: vec![0; variables],
        groups: (0..variables).map(|variable| [Some(variable), None]).collect(),
        ..Shape::default()
    };
    Formula(shape, outcome)
}

impl<F: Fn(&[f64]) -> f64> Event for Formula<F> {
    fn shape(&self) -> &Shape {
        &self.0
    }

    fn threshold(&self) -> f64 {
        1.0
    }

    fn snr(&self) -> f64 {
        1.0
    }

    fn shared(&self) -> Shared {
        Shared::default()
    }

    fn evaluate(&mut self, points: &Points, out: &mut [f64], watch: &Watch) -> Result<u64> {
        out.copy_from_slice(&self.explore(points, 1.0, watch)?);
        Ok(0)
    }

    fn explore(&mut self, points: &Points, snr: f64, _: &Watch) -> Result<Vec<f64>> {
        let odds = |draw| Vec::from_iter((0..points.variables()).map(|v| points.row(v)[draw]));
        Ok((0..points.count()).map(|draw| snr * self.1(&odds(draw))).collect())
    }
}

fn uniform(odds: f64) -> f64 {
    odds / (1.0 + odds)
}

fn planned(event: &mut dyn Event) -> Plan {
    Workers::new(1).once(|watch| plan(event, 1, true, 0, watch)).unwrap()
}

fn estimate(event: &mut dyn Event, plan: &Plan, blocks: u64) -> Estimate {
    let (mut sampler, drawing) = (Sampler::new(event.shape().lanes.len()), plan.drawing());
    let mut tally = Tally::default();
    for block in 0..blocks {
        let streams = Streams { seed: 1, purpose: Purpose::Estimate, block };
        Workers::new(1)
            .once(|watch| sampler.draw(event, &drawing, streams, BLOCK_DRAWS, watch))
            .unwrap();
        sampler.count(&drawing, 0..BLOCK_DRAWS, plan.unit, &mut tally);
    }
    tally.estimate(Scale { given: 1.0, weights: plan.weights() })
}

fn assert_estimates(estimate: Estimate, truth: f64) {
    assert!(estimate.trusted && estimate.rel_error() < 0.05, "{estimate:?}");
    assert!((estimate.probability - truth).abs() < estimate.upper - estimate.lower, "{estimate:?}");
}

/// Audits a plan afresh, on `event`.
fn audited(event: &mut dyn Event, mut plan: Plan) -> Plan {
    (plan.audit, plan.fitted_rounds) = (Audit::about(plan.unit * plan.pilot.mean()), 99);
    plan.audit =
        Workers::new(1).once(|watch| plan.audit_further(event, &plan.drawing(), 1, watch)).unwrap();
    plan
}

#[test]
fn finds_modes_of_any_size_in_either_tail() {
    let least = |odds: &[f64]| odds.iter().copied().fold(f64::INFINITY, f64::min);
    let mut event = formula(9, None, |odds| (1e10 * odds[0]).min(99.0 / least(&odds[1..6])));
    let plan = planned(&mut event);
    assert_estimates(estimate(&mut event, &plan, 16), 1e-10 + 0.01f64.powi(5));
}

#[test]
fn a_survey_finds_the_variables_that_are_read_and_their_tails() {
    let mut event = formula(40, None, |odds| 1e3 * odds[7] / odds[31]);
    let round = Workers::new(1).once(|watch| search::round(&mut event, 1, 0, Aim::Size, watch));
    let mut expected = vec![Tail::Idle; 40];
    (expected[7], expected[31]) = (Tail::Lower, Tail::Upper);
    assert_eq!(round.unwrap()[0].recipe.tails, expected);
}

#[test]
fn the_audit_notices_a_part_that_is_cut_from_a_good_proposal() {
    let mut event = formula(2, Some(Tail::Lower), |odds| (1e9 * odds[0]).min(4e9 * odds[1]));
    let good = planned(&mut event);
    let good = audited(&mut event, good);
    assert_estimates(estimate(&mut event, &good, 16), 1.25e-9);

    let mut stored = serde_json::to_value(&good).unwrap();
    for part in stored["scheme"]["Weighted"]["Ways"]["parts"].as_array_mut().unwrap() {
        part["groups"].as_array_mut().unwrap().retain(|group| group[0] != 1);
    }
    let cut: Plan = serde_json::from_value(stored).unwrap();
    // Its own draws look even, and give a confident four fifths of the truth.
    assert_estimates(estimate(&mut event, &cut, 16), 1e-9);
    let cut = audited(&mut event, cut);
    assert!(!estimate(&mut event, &cut, 16).trusted);
}

#[test]
fn the_audit_notices_a_mode_that_the_fit_never_saw() {
    let blind = planned(&mut formula(3, None, |odds| 1e9 * odds[0]));
    let mut event = formula(3, None, |odds| (1e9 * odds[0]).min(1e5 / odds[1].min(odds[2])));
    let blind = audited(&mut event, blind);
    assert!(estimate(&mut event, &blind, 16).rel_error() > 0.1);
}

#[test]
fn a_thin_curved_set_goes_to_repeated_searches() {
    let mut event =
        formula(2, None, |odds| 1e6 * (uniform(odds[0]) - uniform(odds[1]).powi(2)).abs());
    let plan = planned(&mut event);
    assert!(matches!(plan.scheme, Scheme::Split(..)));
    assert_estimates(estimate(&mut event, &plan, 320), 2e-6);
}
