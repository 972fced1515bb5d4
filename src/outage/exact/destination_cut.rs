//! The destination cut: the law of a sum of SNRs, by convolution on a grid.
//!
//! Each SNR is rounded at random to its two nearest grid points so that its mean stays. That errs by
//! the square of the step, which Richardson's rule removes. All terms are positive, so the result
//! keeps its relative accuracy far into the tail.

use super::TOLERANCE;
use super::link::{Link, Links};
use crate::error::{Error, Result};
use crate::numeric::exp_m1;
use crate::numeric::quadrature::integrate;
use crate::numeric::simd::vectorized;
use crate::parallel::Watch;

const MAX_STEPS: usize = 1 << 17;

pub fn outage(links: &Links, rate: f64, watch: &Watch) -> Result<f64> {
    let mut threshold = exp_m1(rate);
    let all = links.relays.iter().map(|hops| hops[1]).chain([links.direct]);
    let (constants, mut terms): (Vec<_>, Vec<_>) =
        all.filter(|link| link.mean > 0.0).partition(Link::is_constant);
    // Constant SNRs lower what the others must add up to.
    if let Some(mut sum) = constants.first().copied() {
        sum.mean = constants.iter().map(|link| link.mean).sum();
        if sum.below(threshold) == 0.0 {
            return Ok(0.0);
        }
        threshold -= sum.mean;
    }
    // The widest law closes the sum, as its distribution function is the smoothest.
    let width = |link: &Link| link.at_level(2.0) - link.at_level(0.1);
    terms.sort_by(|a, b| width(a).total_cmp(&width(b)));
    let Some(widest) = terms.pop() else { return Ok(1.0) };
    if terms.is_empty() {
        return Ok(widest.below(threshold));
    }
    if terms.iter().chain([&widest]).map(|link| link.at_level(40.0)).sum::<f64>() < threshold {
        return Ok(1.0);
    }
    let (mut steps, mut coarse, mut extrapolated) = (256, f64::NAN, f64::NAN);
    while steps <= MAX_STEPS {
        let fine = on_grid(&terms, widest, threshold, steps, watch)?;
        let better = fine + (fine - coarse) / 3.0;
        if (better - extrapolated).abs() <= TOLERANCE * better + 1e-290 {
            return Ok(better.max(0.0));
        }
        (steps, coarse, extrapolated) = (2 * steps, fine, better);
    }
    Err(Error::NotConverged(
        "the convolution missed its tolerance; estimate this point with outage() instead".into(),
    ))
}

fn on_grid(
    terms: &[Link],
    widest: Link,
    threshold: f64,
    steps: usize,
    watch: &Watch,
) -> Result<f64> {
    let step = threshold / steps as f64;
    // The law of the sum so far, at the grid points up to the threshold.
    let (mut sum, mut rounded) = (vec![1.0], Vec::new());
    for (index, term) in terms.iter().enumerate() {
        if index == 0 || *term != terms[index - 1] {
            let cumulative = cell_means(term, step, steps + 1, watch)?;
            let before = std::iter::once(&0.0).chain(&cumulative);
            rounded = cumulative
                .iter()
                .zip(before)
                .map(|(upto, before)| (upto - before).max(0.0))
                .collect();
        }
        let mut next = vec![0.0; steps + 1];
        for (offset, &mass) in sum.iter().enumerate().filter(|(_, mass)| **mass > 0.0) {
            watch.check()?;
            vectorized!(for (total, part) in next[offset..].iter_mut().zip(&rounded) {
                *total += mass * part;
            });
        }
        sum = next;
    }
    // A mean over both neighbouring cells tames a distribution function that starts steeply.
    let closing = cell_means(&widest, step, steps + 1, watch)?;
    let around =
        |left: usize| 0.5 * (closing[left] + left.checked_sub(1).map_or(0.0, |cell| closing[cell]));
    Ok(sum.iter().enumerate().map(|(point, mass)| mass * around(steps - point)).sum())
}

/// The mean of the distribution function over each of the first cells.
fn cell_means(link: &Link, step: f64, cells: usize, watch: &Watch) -> Result<Vec<f64>> {
    let mean = |cell: usize| {
        watch.check()?;
        let (from, to) = (cell as f64 * step, (cell + 1) as f64 * step);
        if cell >= 16 {
            let offset = step * 0.5 / 3f64.sqrt();
            return Ok(0.5
                * (link.below(0.5 * (from + to) - offset)
                    + link.below(0.5 * (from + to) + offset)));
        }
        // A weak link rises within the first cells, or within a sliver of the first.
        let mut breaks = vec![from, to];
        breaks.extend(
            [1e-3, 1.0, 40.0]
                .map(|level| link.at_level(level))
                .iter()
                .filter(|&&mark| from < mark && mark < to),
        );
        breaks.sort_by(f64::total_cmp);
        Ok(integrate(|snr| Ok(link.below(snr)), &breaks, 0.0, 0.01 * TOLERANCE)? / step)
    };
    (0..cells).map(mean).collect()
}
