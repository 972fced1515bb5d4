//! Messages that share FO's slots.

use super::{Message, schedule};
use crate::channel::{Block, Channel, Reach};
use crate::error::Result;
use crate::parallel::Watch;
use crate::protocols::schedule::Schedule;
use crate::protocols::{Evaluator, Facts, Protocol, Slopes};
use crate::solver::{CERTIFIED_GAP, Commodities, Goal, MAX_ROWS, Messages, Solver};

pub struct Sharing {
    pub messages: Vec<Message>,
    pub layout: Commodities,
}

impl Sharing {
    fn solver<const M: usize>(&self) -> Box<Solver<M, Messages<M>>> {
        Box::new(Solver::new(Messages::new(self.layout.clone())))
    }
}

impl Protocol for Sharing {
    fn facts(&self) -> Facts {
        Facts { costly: true, monotone: true, ..Facts::new("Traffic", Reach::All) }
    }

    fn links(&self, _nodes: usize) -> Vec<(usize, usize)> {
        self.layout.links()
    }

    fn evaluator(&self, _nodes: usize) -> Box<dyn Evaluator + '_> {
        match self.layout.weights.len() {
            ..=4 => self.solver::<4>(),
            5..=8 => self.solver::<8>(),
            9..=16 => self.solver::<16>(),
            17..=48 => self.solver::<48>(),
            _ => self.solver::<MAX_ROWS>(),
        }
    }

    fn schedule(&self, channel: Channel, watch: &Watch) -> Result<Schedule> {
        schedule::schedule(&mut self.solver(), &self.messages, channel, watch)
    }
}

fn solve_all<const M: usize>(
    solver: &mut Solver<M, Messages<M>>,
    (block, goal): (&Block, Goal),
    out: &mut [f64],
    watch: &Watch,
) -> Result<u64> {
    let mut uncertified = 0;
    for (draw, rate) in out.iter_mut().enumerate() {
        let bounds = solver.solve(block.channel(draw), goal, watch)?;
        uncertified += u64::from(!bounds.settle(goal, CERTIFIED_GAP));
        *rate = bounds.lower;
    }
    Ok(uncertified)
}

impl<const M: usize> Evaluator for Solver<M, Messages<M>> {
    fn rates(&mut self, block: &Block, out: &mut [f64], watch: &Watch) -> Result<u64> {
        solve_all(self, (block, Goal::Rate), out, watch)
    }

    fn compare(
        &mut self,
        block: &Block,
        target: f64,
        out: &mut [f64],
        watch: &Watch,
    ) -> Result<u64> {
        solve_all(self, (block, Goal::Compare(target)), out, watch)
    }

    fn slopes(&mut self, slopes: &mut Slopes, watch: &Watch) -> Result<u64> {
        let mut uncertified = 0;
        for draw in 0..slopes.block.draws() {
            let bounds = self.solve(slopes.turn_to(draw), Goal::Schedule, watch)?;
            uncertified += u64::from(!bounds.settle(Goal::Rate, CERTIFIED_GAP));
            if bounds.lower > 0.0 {
                self.write_slopes(bounds.lower, slopes);
            }
        }
        Ok(uncertified)
    }
}
