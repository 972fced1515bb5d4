//! What the protocols that need a solver share: the screens before it, and the choice of bound.

use super::gls::{self, LinkSelection};
use super::{Evaluator, Protocol};
use crate::channel::Block;
use crate::error::Result;
use crate::numeric::capacity;
use crate::numeric::simd::vectorized;
use crate::parallel::Watch;
use crate::solver::lanes::Method;
use crate::solver::{Bounds, Goal, OneMessage, Slopes, Slots, Stages};

/// A family of slots that includes those of GLS.
pub trait Family {
    /// Whether to report the certificate's upper end. A bound does; a protocol reports the lower.
    const IS_BOUND: bool;

    /// Writes a quick upper bound on each rate, which spares the solver the draws that it settles.
    fn ceilings(block: &Block, _goal: Goal, out: &mut [f64]) {
        let last = block.nodes() - 1;
        vectorized!({
            out.copy_from_slice(block.link(0, last));
            for relay in 1..last {
                for (total, forwarded) in out.iter_mut().zip(block.link(relay, last)) {
                    *total += forwarded;
                }
            }
            for total in out {
                *total = capacity(*total);
            }
        });
    }

    /// The methods to try in SIMD lanes before the price loop, from the cheapest.
    fn methods(_nodes: usize) -> &'static [Method] {
        &[]
    }
}

/// The evaluator of a [`Family`].
pub struct Priced<const M: usize, S> {
    screen: Box<dyn Evaluator>,
    stages: Stages<M, OneMessage<M, S>>,
    ceilings: Vec<f64>,
}

impl<const M: usize, S: Slots<M> + Family> Priced<M, S> {
    pub fn new(nodes: usize) -> Self {
        Self {
            screen: LinkSelection.evaluator(nodes),
            stages: Stages::new(S::methods(nodes), nodes, OneMessage::default()),
            ceilings: Vec::new(),
        }
    }

    /// Opens the draws that the lower bounds in `floors` and the ceilings do not settle.
    fn open_unsettled(&mut self, block: &Block, goal: Goal, floors: &[f64]) {
        self.ceilings.resize(floors.len(), 0.0);
        S::ceilings(block, goal, &mut self.ceilings);
        self.stages.open.resize(floors.len(), 0);
        let mut count = 0;
        for (draw, (&lower, &upper)) in floors.iter().zip(&self.ceilings).enumerate() {
            self.stages.open[count] = draw;
            count += usize::from(!Bounds { lower, upper }.settle(goal, 0.0));
        }
        self.stages.open.truncate(count);
    }

    /// Raises each lower bound in `out` to the rate, as far as `goal` needs.
    fn finish(
        &mut self,
        block: &Block,
        goal: Goal,
        out: &mut [f64],
        mut slopes: Option<&mut Slopes>,
        watch: &Watch,
    ) -> Result<u64> {
        self.open_unsettled(block, goal, out);
        if let Some(slopes) = &mut slopes {
            // Where GLS meets the ceiling it touches the rate, so the two have the same slopes.
            let mut open = self.stages.open.iter().peekable();
            for draw in (0..out.len()).filter(|draw| open.next_if_eq(&draw).is_none()) {
                gls::write_slopes(slopes.turn_to(draw), slopes);
            }
        }
        let record = |draw: usize, bounds: Bounds| {
            out[draw] = out[draw].max(if S::IS_BOUND { bounds.upper } else { bounds.lower });
        };
        self.stages.settle((block, goal), record, slopes, watch)
    }
}

impl<const M: usize, S: Slots<M> + Family> Evaluator for Priced<M, S> {
    fn rates(&mut self, block: &Block, out: &mut [f64], watch: &Watch) -> Result<u64> {
        self.screen.rates(block, out, watch)?;
        self.finish(block, Goal::Rate, out, None, watch)
    }

    fn compare(
        &mut self,
        block: &Block,
        target: f64,
        out: &mut [f64],
        watch: &Watch,
    ) -> Result<u64> {
        self.screen.compare(block, target, out, watch)?;
        self.finish(block, Goal::Compare(target), out, None, watch)
    }

    fn slopes(&mut self, slopes: &mut Slopes, watch: &Watch) -> Result<u64> {
        let (block, mut rates) = (slopes.block, vec![0.0; slopes.block.draws()]);
        self.screen.rates(block, &mut rates, watch)?;
        self.finish(block, Goal::Rate, &mut rates, Some(slopes), watch)
    }
}

/// The evaluator of `$slots` with the first of the vector lengths that holds `$nodes`.
macro_rules! priced {
    ($slots:ty, $nodes:expr, [$($length:literal),+]) => {
        match $nodes {
            $(nodes if nodes <= $length + 1 => Box::new($crate::protocols::priced::Priced::<$length, $slots>::new(nodes)),)+
            _ => unreachable!("Facts::admit refuses larger networks"),
        }
    };
}
pub(super) use priced;
