//! The progress of a study: what is known, what to do next, and when to stop.
//!
//! A point's draws are cut into fixed units. Their tallies are merged in order, and the point stops
//! after the first unit that meets the goal; work beyond that is thrown away. So the result does not
//! depend on how jobs were sized, who ran them, or how often the study was interrupted.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::importance::{Layout, Plan};
use super::sampler::Source;
use super::study::{Assignment, Finding, Job, Report, Study};
use super::tally::{Estimate, Tally, Z_95};
use crate::channel::{BLOCK_DRAWS, Variables};
use crate::error::{Result, invalid};

const BLOCK: u64 = BLOCK_DRAWS as u64;

/// When a point has enough draws.
#[derive(Clone, Copy)]
pub struct Stopping {
    /// The half-width of the interval over the estimate that counts as converged.
    pub rel_error: f64,
    /// Whether to take all the draws allowed, converged or not.
    pub exhaust: bool,
    /// The most draws for a point of plain draws, and for one of weighted draws.
    pub most_draws: [u64; 2],
}

/// What a checkpoint keeps of a point.
#[derive(Clone, Default, Serialize, Deserialize)]
struct Record {
    plan: Option<Plan>,
    tally: Tally,
}

#[derive(Default)]
struct Point {
    record: Record,
    /// The probability of the event that draws are conditioned on.
    given: f64,
    planning: bool,
    /// The end of the draws that have been handed out.
    issued: u64,
    /// Tallies that came back ahead of their turn, by their first draw.
    early: BTreeMap<u64, Tally>,
    seconds_per_draw: Option<f64>,
}

/// The end of the unit that holds `draw`. Units grow with the draws made, up to 64 blocks.
fn unit_end(draw: u64) -> u64 {
    let size = BLOCK << (draw / BLOCK).max(8).ilog2().min(9) >> 3;
    (draw / size + 1) * size
}

impl Point {
    fn estimate(&self) -> Option<Estimate> {
        let Record { plan, tally } = &self.record;
        plan.as_ref().filter(|_| tally.draws > 0).map(|plan| tally.estimate(plan.scale(self.given)))
    }

    fn is_weighted(&self) -> bool {
        self.record.plan.as_ref().is_some_and(|plan| plan.proposal.is_some())
    }

    fn converged(&self, rule: &Stopping) -> bool {
        self.estimate()
            .is_some_and(|estimate| estimate.trusted && estimate.rel_error() <= rule.rel_error)
    }

    fn most_draws(&self, rule: &Stopping) -> u64 {
        rule.most_draws[usize::from(self.is_weighted())]
    }

    fn finished(&self, rule: &Stopping) -> bool {
        self.record.tally.draws >= self.most_draws(rule) || (!rule.exhaust && self.converged(rule))
    }

    /// A guess at the draws that the point will end with, and how many are surely worth making.
    fn forecast(&self, rule: &Stopping) -> (u64, u64) {
        let (tally, most) = (&self.record.tally, self.most_draws(rule));
        if rule.exhaust {
            return (most, most);
        }
        let pilot = self.record.plan.as_ref().map_or(tally, |plan| &plan.pilot);
        let basis = if pilot.draws > tally.draws { pilot } else { tally };
        let needed = basis.relative_variance() * (Z_95 / rule.rel_error).powi(2);
        // The guess is only as good as the outages behind it.
        let doubt = 1.0 + 3.0 / basis.effective_hits().sqrt();
        let sure = (needed / doubt).min(16.0 * basis.draws as f64) as u64;
        ((needed as u64).clamp(1, most), sure.min(most))
    }
}

/// The state of every point of a study.
pub struct Ledger {
    points: Vec<Point>,
    rule: Stopping,
    seconds_per_plan: Option<f64>,
}

impl Ledger {
    /// The ledger of a study that has not begun.
    pub fn new(study: &Study, rule: Stopping) -> Self {
        let point = |index| {
            let (protocol, condition) = study.locate(index);
            let given =
                study.source.weak_direct_link(&study.protocols[protocol].facts(), condition);
            Point { given, ..Point::default() }
        };
        Self { points: (0..study.points()).map(point).collect(), rule, seconds_per_plan: None }
    }

    /// Hands out work for about `seconds` on each of `threads` threads. `None` if there is none
    /// until more reports come in.
    pub fn next_job(&mut self, seconds: f64, threads: usize) -> Option<Job> {
        let (mut job, mut budget) = (Job::default(), seconds * threads as f64);
        // Work of unknown cost goes out a little at a time.
        let unknown = 0.25 * seconds;
        for (index, point) in self.points.iter_mut().enumerate() {
            if budget <= 0.0 {
                break;
            }
            if point.planning || point.finished(&self.rule) {
                continue;
            }
            let mut ranges = Vec::new();
            if point.record.plan.is_none() {
                point.planning = true;
                budget -= self.seconds_per_plan.unwrap_or(unknown).min(seconds);
            } else {
                let wanted = point.forecast(&self.rule).1.max(point.record.tally.draws + 1);
                while point.issued < wanted && budget > 0.0 {
                    let end = unit_end(point.issued).min(point.most_draws(&self.rule));
                    let cost =
                        point.seconds_per_draw.map(|each| each * (end - point.issued) as f64);
                    budget -= cost.unwrap_or(unknown).min(seconds);
                    ranges.push(point.issued..end);
                    point.issued = end;
                }
            }
            if point.planning || !ranges.is_empty() {
                job.0.push(Assignment { point: index, plan: point.record.plan.clone(), ranges });
            }
        }
        (!job.0.is_empty()).then_some(job)
    }

    /// Takes in what a job found.
    pub fn accept(&mut self, report: Report) {
        for (index, finding, seconds) in report.0 {
            let point = &mut self.points[index];
            match finding {
                Finding::Plan(plan) => {
                    point.seconds_per_draw =
                        (plan.pilot.draws > 0).then(|| seconds / plan.pilot.draws as f64);
                    (point.record.plan, point.planning) = (Some(plan), false);
                    self.seconds_per_plan =
                        Some(0.5 * (seconds + self.seconds_per_plan.unwrap_or(seconds)));
                }
                Finding::Tally(first, tally) => {
                    point.seconds_per_draw = Some(seconds / tally.draws as f64);
                    point.early.insert(first, tally);
                    while !point.finished(&self.rule)
                        && let Some(tally) = point.early.remove(&point.record.tally.draws)
                    {
                        point.record.tally.merge(&tally);
                    }
                }
            }
        }
    }

    /// A guess at the share of the work that is done, which is 1 only when all of it is.
    pub fn progress(&self) -> f64 {
        let share = |point: &Point| match point.record.tally.draws {
            _ if point.finished(&self.rule) => 1.0,
            draws => (draws as f64 / point.forecast(&self.rule).0 as f64).min(0.99),
        };
        self.points.iter().map(share).sum::<f64>() / self.points.len() as f64
    }

    /// For each point that has draws: its estimate, its draws, whether it converged, and whether its
    /// draws were weighted.
    pub fn results(&self) -> impl Iterator<Item = Option<(Estimate, u64, bool, bool)>> {
        self.points.iter().map(|point| {
            Some((
                point.estimate()?,
                point.record.tally.draws,
                point.converged(&self.rule),
                point.is_weighted(),
            ))
        })
    }

    /// All that is known, as JSON. This is the `points` entry of the checkpoint format.
    pub fn save(&self) -> serde_json::Result<String> {
        serde_json::to_string(&self.points.iter().map(|point| &point.record).collect::<Vec<_>>())
    }

    /// Takes up what [`Self::save`] wrote for the same study.
    pub fn restore(&mut self, study: &Study, saved: &str) -> Result<()> {
        let fits = |(index, record): (usize, &Record)| {
            let proposal = record.plan.as_ref().and_then(|plan| plan.proposal.as_ref());
            proposal.is_none_or(|proposal| {
                let Source::Network(network) = study.source else { return false };
                let reach = study.protocols[study.locate(index).0].facts().reach;
                proposal.fits(&Layout::new(&Variables::new(network, reach), network.nodes()))
            })
        };
        match serde_json::from_str::<Vec<Record>>(saved) {
            Ok(records)
                if records.len() == self.points.len() && records.iter().enumerate().all(fits) =>
            {
                for (point, record) in self.points.iter_mut().zip(records) {
                    (point.issued, point.record) = (record.tally.draws, record);
                }
                Ok(())
            }
            _ => invalid!("its points do not fit its settings"),
        }
    }
}

#[cfg(test)]
mod tests {
    use ndarray::Array2;

    use super::*;
    use crate::channel::Network;
    use crate::outage::{Condition, Method};
    use crate::parallel::Workers;
    use crate::protocols::find;

    #[test]
    fn results_do_not_depend_on_the_size_or_the_order_of_jobs() {
        let ones = Array2::ones((4, 4));
        let network = Network::new(ones.view(), "Rayleigh", ones.view(), true).unwrap();
        let study = Study {
            source: Source::Network(&network),
            protocols: vec![find("fo").unwrap(), find("gls").unwrap()],
            conditions: &[3.0, 1e4].map(|snr| Condition { snr, rate: 0.7 }),
            seed: 1,
            method: Method::Auto,
        };
        let finish = |seconds: f64, at_once: usize| {
            let mut ledger = Ledger::new(
                &study,
                Stopping { rel_error: 0.02, exhaust: false, most_draws: [1 << 30; 2] },
            );
            while ledger.progress() < 1.0 {
                let jobs: Vec<_> =
                    (0..at_once).filter_map(|_| ledger.next_job(seconds, 1)).collect();
                jobs.iter()
                    .rev()
                    .for_each(|job| ledger.accept(study.run(job, Workers::new(at_once)).unwrap()));
            }
            ledger.save().unwrap()
        };
        assert_eq!(finish(10.0, 1), finish(1e-4, 7));
    }
}
