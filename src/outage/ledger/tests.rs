//! Ledgers driven by hand.

use ndarray::Array2;

use super::*;
use crate::channel::laws::Rayleigh;
use crate::channel::{Fading, Network};
use crate::outage::{Condition, Method, Rule};
use crate::parallel::Workers;
use crate::protocols::find;

fn with_study(snrs: &[f64], test: impl Fn(&Study)) {
    let ones = Array2::ones((4, 4));
    let laws = Array2::from_elem((4, 4), Fading::new(Box::new(Rayleigh)).into());
    let network = Network::new(ones.view(), laws, true).unwrap();
    test(&Study {
        source: Source::Network(&network),
        rules: ["fo", "gls"].map(|name| Rule::BuiltIn(find(name).unwrap())).to_vec(),
        conditions: &snrs.iter().map(|&snr| Condition { snr, rate: 0.7 }).collect::<Vec<_>>(),
        seed: 1,
        method: Method::Auto,
        shared: Default::default(),
    });
}

const RULE: Stopping = Stopping { rel_error: 0.01, exhaust: false, most_draws: [1 << 30; 3] };

#[test]
fn results_do_not_depend_on_the_size_or_the_order_of_jobs() {
    with_study(&[3.0, 1e4], |study| {
        let finish = |seconds: f64, at_once: usize| {
            let mut ledger = Ledger::new(study, RULE).unwrap();
            while ledger.progress() < 1.0 {
                let jobs: Vec<_> =
                    (0..at_once).filter_map(|_| ledger.next_job(seconds, 1)).collect();
                for job in jobs.iter().rev() {
                    ledger.accept(study.run(job, Workers::new(at_once)).unwrap());
                }
            }
            ledger.save().unwrap()
        };
        assert_eq!(finish(10.0, 1), finish(1e-4, 7));
    });
}

#[test]
fn searches_past_the_deadline_go_out_again() {
    with_study(&[3.0, 4.0], |study| {
        let mut ledger = Ledger::new(study, RULE).unwrap();
        let late = Job { deadline: 0.0, ..ledger.next_job(1.0, 1).unwrap() };
        ledger.accept(study.run(&late, Workers::new(1)).unwrap());
        let next = ledger.next_job(1e3, 8).map(|job| job.assignments).unwrap();
        let planned = ledger.points.iter().map(|point| point.record.plan.is_some());
        assert_eq!(planned.collect::<Vec<_>>(), [true, false, false, false]);
        let again = std::iter::from_fn(|| ledger.next_job(1e3, 8)).flat_map(|j| j.assignments);
        assert_eq!(again.chain(next).filter(|each| each.plan.is_none()).count(), 3);
    });
}
