//! What the protocols that need the price loop share: screening by GLS, and the choice of bound.

use super::Evaluator;
use super::gls::Lanes;
use crate::channel::{Block, Channel};
use crate::error::Result;
use crate::parallel::Watch;
use crate::solver::{CERTIFIED_GAP, Goal, Slots, Solver};

/// A family of slots that includes those of GLS.
pub trait Family {
    /// Whether to report the certificate's upper end. A bound does; a protocol reports the lower.
    const IS_BOUND: bool;

    /// A quick upper bound on the rate, which spares the solver the draws that it settles.
    fn ceiling(channel: Channel) -> f64;
}

/// The evaluator of a [`Family`].
#[derive(Default)]
pub struct Priced<const M: usize, S> {
    screen: Lanes,
    solver: Solver<M, S>,
}

impl<const M: usize, S: Slots<M> + Family> Priced<M, S> {
    /// Raises each lower bound in `out` to the rate, as far as `goal` needs.
    fn finish(&mut self, block: &Block, goal: Goal, out: &mut [f64], watch: &Watch) -> Result<u64> {
        let mut uncertified = 0;
        for (draw, rate) in out.iter_mut().enumerate() {
            let channel = block.channel(draw);
            let settled = match goal {
                Goal::Compare(target) => *rate >= target || S::ceiling(channel) < target,
                _ => S::ceiling(channel) <= *rate,
            };
            if !settled {
                let bounds = self.solver.solve(channel, goal, watch)?;
                uncertified += u64::from(!bounds.settle(goal, CERTIFIED_GAP));
                *rate = rate.max(if S::IS_BOUND { bounds.upper } else { bounds.lower });
            }
        }
        Ok(uncertified)
    }
}

impl<const M: usize, S: Slots<M> + Family> Evaluator for Priced<M, S> {
    fn rates(&mut self, block: &Block, out: &mut [f64], watch: &Watch) -> Result<u64> {
        self.screen.rates(block, out, watch)?;
        self.finish(block, Goal::Rate, out, watch)
    }

    fn compare(
        &mut self,
        block: &Block,
        target: f64,
        out: &mut [f64],
        watch: &Watch,
    ) -> Result<u64> {
        self.screen.compare(block, target, out, watch)?;
        self.finish(block, Goal::Compare(target), out, watch)
    }
}

/// The evaluator of `$slots` with the first of the vector lengths that holds `$nodes`.
macro_rules! priced {
    ($slots:ty, $nodes:expr, [$($length:literal),+]) => {
        match $nodes {
            $(nodes if nodes <= $length + 1 => Box::<$crate::protocols::priced::Priced<$length, $slots>>::default(),)+
            _ => unreachable!("Facts::admit refuses larger networks"),
        }
    };
}
pub(super) use priced;
