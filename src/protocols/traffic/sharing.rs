//! Messages that share FO's slots.

use super::{Message, schedule};
use crate::channel::{Block, Channel, Reach};
use crate::error::Result;
use crate::parallel::Watch;
use crate::protocols::schedule::Schedule;
use crate::protocols::{Evaluator, Facts, Protocol, Slopes};
use crate::solver::lanes::Method;
use crate::solver::{Commodities, Goal, MAX_ROWS, Messages, Solver, Stages};

pub struct Sharing {
    pub messages: Vec<Message>,
    pub layout: Commodities,
    pub methods: Vec<Method>,
}

impl Sharing {
    fn stages<const M: usize>(&self) -> Box<Stages<M, Messages<M>>> {
        Box::new(Stages::new(&self.methods, self.layout.nodes, Messages::new(self.layout.clone())))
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
            ..=4 => self.stages::<4>(),
            5..=8 => self.stages::<8>(),
            9..=16 => self.stages::<16>(),
            17..=48 => self.stages::<48>(),
            _ => self.stages::<MAX_ROWS>(),
        }
    }

    fn schedule(&self, channel: Channel, watch: &Watch) -> Result<Schedule> {
        let mut solver = Box::new(Solver::new(Messages::new(self.layout.clone())));
        schedule::schedule(&mut solver, &self.messages, channel, watch)
    }
}

impl<const M: usize> Stages<M, Messages<M>> {
    fn settle_all(
        &mut self,
        (block, goal): (&Block, Goal),
        out: &mut [f64],
        slopes: Option<&mut Slopes>,
        watch: &Watch,
    ) -> Result<u64> {
        self.open.clear();
        self.open.extend(0..out.len());
        self.settle((block, goal), |draw, bounds| out[draw] = bounds.lower.max(0.0), slopes, watch)
    }
}

impl<const M: usize> Evaluator for Stages<M, Messages<M>> {
    fn rates(&mut self, block: &Block, out: &mut [f64], watch: &Watch) -> Result<u64> {
        self.settle_all((block, Goal::Rate), out, None, watch)
    }

    fn compare(
        &mut self,
        block: &Block,
        target: f64,
        out: &mut [f64],
        watch: &Watch,
    ) -> Result<u64> {
        self.settle_all((block, Goal::Compare(target)), out, None, watch)
    }

    fn slopes(&mut self, slopes: &mut Slopes, watch: &Watch) -> Result<u64> {
        let (block, mut rates) = (slopes.block, vec![0.0; slopes.block.draws()]);
        self.settle_all((block, Goal::Rate), &mut rates, Some(slopes), watch)
    }
}
