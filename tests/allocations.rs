//! Rates allocate working memory once, and nothing for each draw.

use std::alloc::System;

use ndarray::{Array2, Array3};
use relayflow::channel::laws::Rayleigh;
use relayflow::channel::{Draws, Fading, Network};
use relayflow::parallel::Workers;
use relayflow::protocols::TABLE;
use relayflow::rates::Batch;
use stats_alloc::{INSTRUMENTED_SYSTEM, Region, StatsAlloc};

#[global_allocator]
static ALLOCATOR: &StatsAlloc<System> = &INSTRUMENTED_SYSTEM;

#[test]
fn a_thousand_draws_allocate_a_few_dozen_times() {
    let (ones, mut gains) = (Array2::ones((5, 5)), Array3::zeros((1000, 5, 5)));
    let laws = Array2::from_elem((5, 5), Fading::new(Box::new(Rayleigh)).into());
    let network = Network::new(ones.view(), laws, true).unwrap();
    network.sample_gains(1, gains.view_mut(), Workers::new(1)).unwrap();
    let view = gains.view();
    let draws = Draws::new(view, Some(view), ("gains", &[1000])).unwrap();
    let mut rates = vec![0.0; 1000];
    for &protocol in TABLE {
        let region = Region::new(ALLOCATOR);
        let batch = Batch { protocol, draws, picks: None, values: &[100.0] };
        batch.rates(&mut rates, Workers::new(1)).unwrap();
        let change = region.change();
        assert!(
            change.allocations + change.reallocations < 50,
            "{}: {change:?}",
            protocol.facts().name
        );
        assert!(rates.iter().all(|&rate| rate > 0.0));
    }
}
