//! Ledgers driven by hand.

use ndarray::Array2;

use super::*;
use crate::channel::laws::Rayleigh;
use crate::channel::{Fading, Network};
use crate::outage::{Condition, Goal, Method, Statistic, Stopping};
use crate::protocols::find;

fn with_study(sought: &(Statistic, Option<f64>), snrs: &[f64], test: impl Fn(&Study)) {
    let ones = Array2::ones((4, 4));
    let laws = Array2::from_elem((4, 4), Fading::new(Box::new(Rayleigh)).into());
    let network = Network::new(ones.view(), laws, true).unwrap();
    let stopping = Stopping { tolerance: 0.01, exhaust: false, most_draws: [1 << 30; 3] };
    let (statistic, crossing) = sought.clone();
    let goal = Goal { statistic, crossing, stopping, seed: 1, method: Method::Auto };
    let conditions = Vec::from_iter(snrs.iter().map(|&snr| Condition { snr, rate: 0.7 }));
    let curve = |name| Curve {
        source: Source::Network(&network),
        rule: Rule::BuiltIn(find(name).unwrap()),
        conditions: &conditions,
        goal: &goal,
        shared: Default::default(),
    };
    test(&Study(["direct", "gls"].map(curve).to_vec()));
}

#[test]
fn results_do_not_depend_on_the_size_or_the_order_of_jobs_or_on_interruptions() {
    let all = [
        Statistic::Probability,
        Statistic::Mean,
        Statistic::Quantile(1e-3),
        Statistic::Slopes(None),
    ];
    for sought in
        all.map(|each| (each, None)).into_iter().chain([(Statistic::Probability, Some(0.1))])
    {
        with_study(&sought, &[30.0], |study| {
            let finish = |seconds: f64, at_once: usize| {
                let mut ledger = Ledger::new(study).unwrap();
                for round in 0.. {
                    let jobs =
                        Vec::from_iter((0..at_once).filter_map(|_| ledger.next_job(seconds, 1)));
                    for job in jobs.iter().rev() {
                        ledger.accept(study.run(job, Workers::new(at_once)).unwrap()).unwrap();
                    }
                    if ledger.progress() == 1.0 {
                        break;
                    } else if at_once > 1 && round % 3 == 0 {
                        let saved = ledger.save().unwrap();
                        ledger = Ledger::new(study).unwrap();
                        ledger.restore(study, &saved, 3).unwrap();
                    }
                }
                let results = ledger.results().map(|found| [found.value, found.lower, found.upper]);
                (Vec::from_iter(results), ledger.save().unwrap())
            };
            assert!(finish(10.0, 1) == finish(1e-4, 7));
        });
    }
}

#[test]
fn searches_past_the_deadline_go_out_again() {
    with_study(&(Statistic::Probability, None), &[3.0, 4.0], |study| {
        let mut ledger = Ledger::new(study).unwrap();
        let late = Job { deadline: 0.0, ..ledger.next_job(1.0, 1).unwrap() };
        ledger.accept(study.run(&late, Workers::new(1)).unwrap()).unwrap();
        let next = ledger.next_job(1e3, 8).map(|job| job.assignments).unwrap();
        let planned = ledger.rows.iter().map(|row| row.points[0].record.plan.is_some());
        assert_eq!(planned.collect::<Vec<_>>(), [true, false, false, false]);
        let again = std::iter::from_fn(|| ledger.next_job(1e3, 8)).flat_map(|j| j.assignments);
        assert_eq!(again.chain(next).filter(|each| each.plan.is_none()).count(), 3);
    });
}
