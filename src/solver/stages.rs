//! The order in which draws meet the solver: the stages in lanes, and then the price loop.

use super::lanes::{Method, Request, Stage};
use super::{Bounds, CERTIFIED_GAP, Goal, Routing, Slopes, Solver};
use crate::channel::Block;
use crate::error::Result;
use crate::parallel::Watch;

/// Working memory for any number of blocks.
pub struct Stages<const M: usize, R> {
    stages: Vec<Box<dyn Stage>>,
    solver: Solver<M, R>,
    /// The draws that are not yet settled.
    pub open: Vec<usize>,
    /// Those that the running stage passes on.
    passed_on: Vec<usize>,
    /// Their last prices, if it has any.
    prices: Vec<f64>,
}

impl<const M: usize, R: Routing<M>> Stages<M, R> {
    /// The `methods` come from the cheapest.
    pub fn new(methods: &[Method], nodes: usize, routing: R) -> Self {
        let stages = methods.iter().map(|method| method.clone().stage(nodes)).collect();
        let (open, passed_on, prices) = Default::default();
        Self { stages, solver: Solver::new(routing), open, passed_on, prices }
    }

    /// Passes the bounds of each open draw to `record`, and writes any slopes. Returns the number of
    /// draws that are not certified.
    pub fn settle(
        &mut self,
        (block, goal): (&Block, Goal),
        mut record: impl FnMut(usize, Bounds),
        mut slopes: Option<&mut Slopes>,
        watch: &Watch,
    ) -> Result<u64> {
        for stage in &mut self.stages {
            self.passed_on.clear();
            self.passed_on.reserve(block.draws());
            let report = &mut |draw, settled| match settled {
                Some(bounds) => record(draw, bounds),
                None => self.passed_on.push(draw),
            };
            self.prices.clear();
            self.prices.reserve(self.open.len() * (block.nodes() - 1));
            let (draws, prices, slopes) = (&self.open, &mut self.prices, slopes.as_deref_mut());
            stage.run(Request { block, draws, goal, report, prices, slopes }, watch)?;
            std::mem::swap(&mut self.open, &mut self.passed_on);
        }
        let (goal, mut uncertified) = (if slopes.is_some() { Goal::Schedule } else { goal }, 0);
        let mut prices = self.prices.chunks(block.nodes() - 1);
        for &draw in &self.open {
            let (guess, channel) = (prices.next().unwrap_or_default(), block.channel(draw));
            let mut bounds = self.solver.solve_from(guess, channel, goal, watch)?;
            // Rounding that stalls one start seldom stalls another.
            if !guess.is_empty() && !bounds.settle(goal, CERTIFIED_GAP) {
                bounds = self.solver.solve(channel, goal, watch)?;
            }
            uncertified += u64::from(!bounds.settle(goal, CERTIFIED_GAP));
            record(draw, bounds);
            if let Some(slopes) = slopes.as_mut().filter(|_| bounds.lower > 0.0) {
                slopes.turn_to(draw);
                self.solver.write_slopes(bounds.lower, slopes);
            }
        }
        Ok(uncertified)
    }
}
