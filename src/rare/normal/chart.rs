//! Coordinates in which some variables are standard normal, and complex ones are Cartesian.

use serde::{Deserialize, Serialize};

use crate::numeric::normal::{cartesian, normal_of, odds_of_normal, polar};
use crate::rare::settings::normal::MAX_VARIABLES;
use crate::rare::{Points, Shape};

/// The variables: first each power with its phase, and then the real ones.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Chart {
    powers: Vec<usize>,
    reals: Vec<usize>,
}

impl Chart {
    /// Of the variables that are `chosen`.
    pub fn new(chosen: &[bool], shape: &Shape) -> Self {
        let powers =
            Vec::from_iter(shape.powers.iter().copied().filter(|&v| chosen[v] && chosen[v + 1]));
        let is_real = |&v: &usize| chosen[v] && !powers.iter().any(|&p| p == v || p + 1 == v);
        Self { reals: (0..chosen.len()).filter(is_real).collect(), powers }
    }

    /// Whether some thousand draws can show a covariance of all its coordinates.
    pub fn is_small(&self) -> bool {
        (1..=MAX_VARIABLES).contains(&self.variables().len())
    }

    pub fn variables(&self) -> Vec<usize> {
        self.powers.iter().flat_map(|&v| [v, v + 1]).chain(self.reals.iter().copied()).collect()
    }

    pub fn normals(&self, odds: &Points) -> Points {
        let mut normals = Points::new(self.variables().len(), odds.count());
        self.convert(|variable, index| (variable, index), odds, &mut normals, cartesian, normal_of);
        normals
    }

    pub fn write_odds(&self, normals: &Points, odds: &mut Points) {
        self.convert(|variable, index| (index, variable), normals, odds, polar, odds_of_normal);
    }

    /// `rows` gives the row to read and the row to write, from a variable and its coordinate.
    fn convert(
        &self,
        rows: fn(usize, usize) -> (usize, usize),
        source: &Points,
        target: &mut Points,
        complex: fn(f64, f64) -> [f64; 2],
        real: fn(f64) -> f64,
    ) {
        for (from, to) in (0..).step_by(2).zip(&self.powers).map(|(index, &v)| rows(v, index)) {
            for draw in 0..source.count() {
                let pair = complex(source.row(from)[draw], source.row(from + 1)[draw]);
                (0..2).for_each(|side| target.row_mut(to + side)[draw] = pair[side]);
            }
        }
        for (from, to) in
            (2 * self.powers.len()..).zip(&self.reals).map(|(index, &v)| rows(v, index))
        {
            target.row_mut(to).iter_mut().zip(source.row(from)).for_each(|(y, &x)| *y = real(x));
        }
    }
}
