//! The trust-region method that takes one start downhill.

use rand::RngExt;

use super::Problem;
use super::step::best_step;
use super::surrogate::Surrogate;
use crate::error::{Result, invalid};
use crate::parallel::{Watch, Workers};
use crate::streams::{Lane, Purpose, Streams};

const MAX_POINTS: usize = 60;
const MAX_RADIUS: f64 = 16.0;
/// Before a descent ends on the word of an unfaithful model, it tries its last step this many times as long.
const STRETCH: f64 = 4.0;

/// How hard the remaining starts are improved.
pub struct Effort {
    /// The effective failures of each point.
    pub hits: f64,
    /// A descent ends when a step promises to lower `ln P` by less than this.
    pub enough: f64,
    /// A difference changes `ln P` by about this much at most. It blurs a kink by as much.
    pub reach: f64,
    /// The first radius of the trust region.
    pub radius: f64,
    /// The most starts that go on from it.
    pub survivors: usize,
}

/// How far one start has come.
#[derive(Clone)]
pub struct Candidate {
    /// Its number among the starts.
    pub start: usize,
    pub design: Vec<f64>,
    /// `ln P` there: 0 if no draw succeeded, and minus infinity if none was found to fail.
    pub log_outage: f64,
    pub is_settled: bool,
    /// The points that it has drawn.
    points: u64,
}

impl Candidate {
    pub fn new(start: usize, design: Vec<f64>) -> Self {
        Self { start, design, log_outage: 0.0, is_settled: false, points: 0 }
    }

    /// Steps until the gain is too small for this effort.
    pub fn descend(
        &self,
        problem: Problem,
        effort: &Effort,
        threads: usize,
        watch: &Watch,
    ) -> Result<Self> {
        let mut points = self.points;
        let mut survey = |design: &[f64]| {
            watch.creep();
            points += 1;
            let streams = Streams { seed: problem.seed, purpose: Purpose::Design, block: points };
            let seed = streams.get(Lane::Choices(self.start)).random();
            let workers = Workers { threads, poll: &|_| watch.check() };
            Surrogate::survey(Problem { seed, ..problem }, design, effort, workers)
        };
        let (mut design, mut radius) = (self.design.clone(), effort.radius);
        let mut here = survey(&design)?;
        if here.is_none() && (self.start, self.points) == (0, 0) {
            invalid!(
                "the outage at the start is 0, or too rare to be found, so no design can lower it; \
                 lower snr_db or raise rate"
            );
        }
        let mut last_gain = None;
        for _ in 0..MAX_POINTS {
            let Some(model) = &here else { break };
            let (mut next, promised) = best_step(problem.space, model, &design, radius, watch)?;
            // Near an outage of 1 all gains are small, and lead to large ones.
            let enough = effort.enough * (-model.log_outage).clamp(0.05, 1.0);
            let is_last = promised < enough;
            if is_last {
                let far = design.iter().zip(&next).map(|(from, to)| from + STRETCH * (to - from));
                let is_doubtful = effort.survivors == 1
                    && !model.is_faithful
                    && 2.0 * STRETCH * promised > enough;
                let Some(far) = problem.space.repaired(far.collect()).filter(|_| is_doubtful)
                else {
                    last_gain = Some(promised);
                    break;
                };
                next = far;
            }
            let there = survey(&next)?;
            let gained =
                there.as_ref().map_or(f64::INFINITY, |there| model.gain_to(there, promised));
            if is_last && gained < enough {
                last_gain = Some(promised);
                break;
            }
            radius = match gained / promised {
                ..0.0 => radius.min(effort.radius) / 3.0,
                0.0..0.25 => radius.min(effort.radius) / 2.0,
                0.6.. => (radius * 1.5).min(MAX_RADIUS),
                _ => radius,
            };
            if gained > 0.0 {
                (design, here) = (next, there);
            }
        }
        let (log_outage, is_settled) = here.map_or((f64::NEG_INFINITY, true), |model| {
            (
                model.log_outage - 0.5 * last_gain.unwrap_or(0.0),
                model.is_sound && last_gain.is_some(),
            )
        });
        Ok(Self { start: self.start, design, log_outage, is_settled, points })
    }
}
