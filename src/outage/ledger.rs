//! The progress of a study: it hands out its points' tasks as jobs, and keeps what they find.

use super::Source;
use super::correlation::Correlation;
use super::point::{PLANNING, Point, Record, Stopping, Summary};
use super::study::{Assignment, Entry, Finding, Job, Report, Study, Task};
use super::version_1::OldRecord;
use crate::error::{Result, invalid};

/// The state of every point of a study.
pub struct Ledger {
    points: Vec<Point>,
    seconds_per_plan: Option<f64>,
}

impl Ledger {
    /// The ledger of a study that has not begun.
    pub fn new(study: &Study, rule: Stopping) -> Self {
        let correlation = match &study.source {
            Source::Measured(draws) => Some(Correlation::new(draws, rule.most_draws[0])),
            Source::Network(_) => None,
        };
        let point = |index| {
            let (protocol, condition) = study.locate(index);
            Point::new(
                rule,
                study.source.weak_direct_link(&protocol.facts(), condition),
                correlation,
            )
        };
        Self { points: (0..study.points()).map(point).collect(), seconds_per_plan: None }
    }

    /// Hands out work for about `seconds` on each of `threads` threads. `None` if there is none
    /// until more reports come in.
    pub fn next_job(&mut self, seconds: f64, threads: usize) -> Option<Job> {
        let (mut job, mut budget) = (Job::default(), seconds * threads as f64);
        // Work of unknown cost goes out a little at a time.
        let unknown = 0.25 * seconds;
        for (index, point) in self.points.iter_mut().enumerate() {
            let mut tasks = Vec::new();
            while budget > 0.0
                && let Some(task) = point.next_task()
            {
                let cost = match &task {
                    Task::Count(draws, _) => {
                        point.seconds_per_draw.map(|each| each * (draws.end - draws.start) as f64)
                    }
                    _ => self.seconds_per_plan,
                };
                budget -= cost.unwrap_or(unknown).min(seconds);
                tasks.push(task);
            }
            if !tasks.is_empty() {
                let (attempt, plan) = (point.attempt, point.record.plan.clone());
                job.0.push(Assignment { point: index, attempt, plan, tasks });
            }
        }
        (!job.0.is_empty()).then_some(job)
    }

    /// Takes in what a job found.
    pub fn accept(&mut self, report: Report) {
        for Entry { point, attempt, finding, seconds } in report.0 {
            if let Finding::Plan(_) = finding {
                self.seconds_per_plan =
                    Some(0.5 * (seconds + self.seconds_per_plan.unwrap_or(seconds)));
            }
            if attempt == self.points[point].attempt {
                self.points[point].accept(finding, seconds);
            }
        }
    }

    /// A guess at the share of the work that is done, which is 1 only when all of it is.
    pub fn progress(&self) -> f64 {
        self.points.iter().map(Point::progress).sum::<f64>() / self.points.len() as f64
    }

    /// The progress that a job's searches stand for.
    pub fn worth(&self, job: &Job) -> f64 {
        let plans = job.0.iter().filter(|assignment| assignment.plan.is_none());
        PLANNING * plans.count() as f64 / self.points.len() as f64
    }

    /// The result of each point that has draws.
    pub fn results(&self) -> impl Iterator<Item = Option<Summary>> {
        self.points.iter().map(Point::summary)
    }

    /// All that is known, as JSON. This is the `points` entry of the checkpoint format.
    pub fn save(&self) -> serde_json::Result<String> {
        serde_json::to_string(&self.points.iter().map(|point| &point.record).collect::<Vec<_>>())
    }

    /// Takes up what [`Self::save`] wrote for the same study, in a format of this `version`.
    pub fn restore(&mut self, study: &Study, saved: &str, version: u32) -> Result<()> {
        let variables = |index| study.source.variables(study.locate(index).0);
        let migrate =
            |(index, old): (usize, OldRecord)| old.migrate(&variables(index), study.source.nodes());
        let records: Vec<Record> = match version {
            1 => serde_json::from_str::<Vec<OldRecord>>(saved)
                .map(|old| if old.len() == self.points.len() { old } else { Vec::new() })
                .map(|old| old.into_iter().enumerate().map(migrate).collect()),
            _ => serde_json::from_str(saved),
        }
        .unwrap_or_default();
        let fits = |(index, record): (usize, &Record)| {
            let rule = study.locate(index).0;
            let links = variables(index).all.len() * (1 + usize::from(rule.facts().needs_phases));
            record.plan.as_ref().is_none_or(|plan| plan.fits(links + rule.inputs().len()))
        };
        if records.len() != self.points.len() || !records.iter().enumerate().all(fits) {
            invalid!("its points do not fit its settings");
        }
        for (index, (point, record)) in self.points.iter_mut().zip(records).enumerate() {
            point.restore(record, study.source.may_tilt(study.locate(index).0));
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use ndarray::Array2;

    use super::*;
    use crate::channel::laws::Rayleigh;
    use crate::channel::{Fading, Network};
    use crate::outage::{Condition, Method, Rule};
    use crate::parallel::Workers;
    use crate::protocols::find;

    #[test]
    fn results_do_not_depend_on_the_size_or_the_order_of_jobs() {
        let ones = Array2::ones((4, 4));
        let laws = Array2::from_elem((4, 4), Fading::new(Box::new(Rayleigh)).into());
        let network = Network::new(ones.view(), laws, true).unwrap();
        let study = Study {
            source: Source::Network(&network),
            rules: ["fo", "gls"].map(|name| Rule::BuiltIn(find(name).unwrap())).to_vec(),
            conditions: &[3.0, 1e4].map(|snr| Condition { snr, rate: 0.7 }),
            seed: 1,
            method: Method::Auto,
        };
        let finish = |seconds: f64, at_once: usize| {
            let mut ledger = Ledger::new(
                &study,
                Stopping { rel_error: 0.01, exhaust: false, most_draws: [1 << 30; 3] },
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
