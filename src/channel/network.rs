//! A network: the mean gain and the fading law of each link.

use std::f64::consts::TAU;
use std::sync::Arc;

use ndarray::{Array2, ArrayView2, ArrayViewMut3, Axis};
use rand::RngExt;

use super::{Fading, MAX_NODES, Reach, Variables};
use crate::error::{Result, invalid};
use crate::parallel::Workers;
use crate::streams::{BLOCK_DRAWS, Lane, Purpose, Streams};

/// Links that fade independently, except that a reciprocal pair shares one draw.
#[derive(Clone)]
pub struct Network {
    mean_gains: Array2<f64>,
    laws: Array2<Arc<Fading>>,
    reciprocal: bool,
}

impl Network {
    /// A network whose `mean_gains` include the senders' power offsets. Links that share a law should
    /// share its tables. The diagonals are ignored.
    pub fn new(
        mean_gains: ArrayView2<f64>,
        laws: Array2<Arc<Fading>>,
        reciprocal: bool,
    ) -> Result<Self> {
        let nodes = mean_gains.nrows();
        if !(2..=MAX_NODES).contains(&nodes)
            || [mean_gains.dim(), laws.dim()] != [(nodes, nodes); 2]
        {
            invalid!("mean_gains and the fading laws must be N x N, with N from 2 to {MAX_NODES}");
        }
        Ok(Self { mean_gains: mean_gains.to_owned(), laws, reciprocal })
    }

    /// This network with each mean gain times its `factor`.
    pub fn scaled(&self, factor: impl Fn((usize, usize)) -> f64) -> Self {
        let mut network = self.clone();
        network.mean_gains.indexed_iter_mut().for_each(|(link, gain)| *gain *= factor(link));
        network
    }

    /// The number of nodes.
    pub fn nodes(&self) -> usize {
        self.mean_gains.nrows()
    }

    /// A link's mean power gain; zero if it is absent.
    pub fn mean_gain(&self, link: (usize, usize)) -> f64 {
        self.mean_gains[link]
    }

    /// A link's law, with its inverse.
    pub fn fading(&self, link: (usize, usize)) -> &Fading {
        &self.laws[link]
    }

    /// Whether any link's law is a table.
    pub fn has_tabulated_laws(&self) -> bool {
        self.laws.iter().any(|law| law.is_tabulated())
    }

    /// The link whose draw this one uses.
    pub fn drawn_as(&self, (from, to): (usize, usize)) -> (usize, usize) {
        if self.reciprocal && from > to { (to, from) } else { (from, to) }
    }

    /// Fills the links of `(draws, N, N)` with power gains.
    pub fn sample_gains(&self, seed: u64, out: ArrayViewMut3<f64>, workers: Workers) -> Result<()> {
        self.sample(
            seed,
            out,
            workers,
            |streams, link, values| {
                self.fading(link).sample(&mut streams.get(Lane::Gain(link)), values)
            },
            |link| self.mean_gain(link),
        )
    }

    /// Fills the links of `(draws, N, N)` with uniform phases.
    pub fn sample_phases(
        &self,
        seed: u64,
        out: ArrayViewMut3<f64>,
        workers: Workers,
    ) -> Result<()> {
        self.sample(seed, out, workers, draw_phases, |_| 1.0)
    }

    fn sample(
        &self,
        seed: u64,
        mut out: ArrayViewMut3<f64>,
        workers: Workers,
        draw: impl Fn(&Streams, (usize, usize), &mut [f64]) + Sync,
        scale: impl Fn((usize, usize)) -> f64 + Sync,
    ) -> Result<()> {
        let variables = Variables::new(self, &Reach::All.links(self.nodes()));
        let blocks = out.axis_chunks_iter_mut(Axis(0), BLOCK_DRAWS).enumerate();
        workers.for_each(
            blocks,
            || [0.0; BLOCK_DRAWS],
            |values, (block, mut out), _| {
                let streams = Streams { seed, purpose: Purpose::Estimate, block: block as u64 };
                let values = &mut values[..out.len_of(Axis(0))];
                for variable in &variables.all {
                    draw(&streams, variable.drawn, values);
                    for &(from, to) in &variable.links {
                        let scale = scale((from, to));
                        values
                            .iter()
                            .enumerate()
                            .for_each(|(i, value)| out[[i, from, to]] = scale * value);
                    }
                }
                Ok(())
            },
        )
    }
}

fn draw_phases(streams: &Streams, link: (usize, usize), phases: &mut [f64]) {
    let mut rng = streams.get(Lane::Phase(link));
    phases.fill_with(|| TAU * rng.random::<f64>());
}
