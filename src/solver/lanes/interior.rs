//! Mehrotra's predictor-corrector step on a [`Game`].
//!
//! Newton's method steers each product `primal * dual` to a common value that falls to zero. It has
//! no pivots and no active set, so all lanes do the same arithmetic. With `s` the slacks, `w` the
//! surpluses, `H` the Hessian of the broadcast's time and `a` the wanted products over the present
//! ones, the change of the amounts solves
//!
//! ```text
//! (G' diag(y / w) G + diag(s / v) + H) dv = G' (a y) + a s - costs
//! ```

use super::cuts::{Rules, carried, earned};
use super::game::Game;
use crate::numeric::Real;
use crate::numeric::symmetric::Symmetric;

/// A step stops short of the boundary by a share of the way within these limits.
const CLEARANCE: (f64, f64) = (1e-4, 0.05);

/// One primal variable and its dual partner.
#[derive(Clone, Copy)]
struct Pair<T> {
    /// `1 / (primal * dual)`.
    inverse: T,
    /// `a`.
    aim: T,
    /// The relative changes of the primal and of the dual in a full step.
    changes: [T; 2],
}

/// Working memory.
pub struct Interior<T> {
    matrix: Symmetric<T>,
    pairs: Vec<Pair<T>>,
    /// A value for each column, and then one for each cut.
    values: Vec<T>,
}

impl<T: Real> Interior<T> {
    pub fn new(rules: &Rules, zero: T) -> Self {
        let count = rules.columns() + rules.cuts();
        Self {
            matrix: Symmetric::new(rules.columns(), zero),
            pairs: vec![Pair { inverse: zero, aim: zero, changes: [zero; 2] }; count],
            values: vec![zero; count],
        }
    }

    #[inline(always)]
    pub fn step(&mut self, rules: &Rules, game: &mut Game<T>) {
        let gap = self.factor(rules, game);
        let zero = gap.splat(0.0);

        // The predictor aims at products of zero. How far it gets sets the corrector's aim.
        for (value, &cost) in self.values.iter_mut().zip(&game.costs) {
            *value = zero - cost;
        }
        let lengths = self.direction(rules, game, zero + 1.0);
        let left = self.gap_after(game, lengths) / gap;
        self.aim_at(rules, game, left * left * gap * (1.0 / self.pairs.len() as f64));
        let clearance = left.at_least(CLEARANCE.0).at_most(CLEARANCE.1);
        let lengths = self.direction(rules, game, zero + 1.0 - clearance);

        for ((pair, primal), dual) in self.pairs.iter().zip(&mut game.primal).zip(&mut game.dual) {
            *primal = *primal * (lengths[0] * pair.changes[0] + 1.0);
            *dual = *dual * (lengths[1] * pair.changes[1] + 1.0);
        }
    }

    /// Factors the matrix, and returns the sum of the products.
    #[inline(always)]
    fn factor(&mut self, rules: &Rules, game: &Game<T>) -> T {
        let (count, columns) = (rules.columns() + rules.cuts(), rules.columns());
        let (pairs, ratios) = (&mut self.pairs[..count], &mut self.values[..count]);
        let (primal, dual) = (&game.primal[..count], &game.dual[..count]);
        let zero = game.broadcast_time.splat(0.0);
        let mut gap = zero;
        for index in 0..count {
            let product = primal[index] * dual[index];
            let inverse = product.inverse();
            (pairs[index].inverse, pairs[index].aim) = (inverse, zero);
            (ratios[index], gap) = (dual[index] * inverse * dual[index], gap + product);
        }
        self.matrix.set_gram(&game.table, &ratios[columns..]);
        for column in 0..columns {
            let diagonal = &mut self.matrix.row_mut(column)[0];
            *diagonal = *diagonal + ratios[column];
        }
        self.add_hessian(rules, game);
        self.matrix.factor();
        gap
    }

    /// With `p` the costs and `r` the rates, `H = Q' B Q / time`, where `B[i][j] = p[min(i, j)]` is
    /// the bend of the power and `Q = I - r p'` removes the part of a change that only takes longer.
    #[inline(always)]
    fn add_hessian(&mut self, rules: &Rules, game: &Game<T>) {
        let (size, first) = (rules.size, rules.accesses.len());
        let (costs, layers) = (&game.costs[first..][..size], &game.source.layers[..size]);
        let (pulls, zero) = (&mut self.values[..size], costs[0].splat(0.0));
        let (mut above, mut below, mut bend) = (zero, zero, zero);
        for i in (0..size).rev() {
            (pulls[i], above) = (costs[i] * above, above + layers[i].rate);
        }
        for i in 0..size {
            below = below + costs[i] * layers[i].rate;
            pulls[i] = pulls[i] + below;
            bend = bend + pulls[i] * layers[i].rate;
        }
        let pace = game.broadcast_time.inverse();
        for i in 0..size {
            let (own, along) = (costs[i] * pace, (bend * costs[i] - pulls[i]) * pace);
            for (entry, j) in self.matrix.row_mut(first + i).iter_mut().zip(i..size) {
                *entry = *entry + (own - own * pulls[j] + along * costs[j]);
            }
        }
    }

    /// Solves for the right-hand side in `values`. Returns the primal and dual step lengths, up to
    /// 1, that go a `share` of the way to the boundary.
    #[inline(always)]
    fn direction(&mut self, rules: &Rules, game: &Game<T>, share: T) -> [T; 2] {
        let (amounts, surpluses) = self.values.split_at_mut(rules.columns());
        self.matrix.solve(amounts);
        carried(&game.table, amounts, surpluses);
        let limit = share * -1.0;
        let mut falls = [limit; 2];
        for ((pair, &change), &dual) in self.pairs.iter_mut().zip(&self.values).zip(&game.dual) {
            let primal_change = change * (dual * pair.inverse);
            pair.changes = [primal_change, pair.aim - 1.0 - primal_change];
            falls = [pair.changes[0].smaller(falls[0]), pair.changes[1].smaller(falls[1])];
        }
        [limit / falls[0], limit / falls[1]]
    }

    /// The sum of the products after a step of these lengths.
    #[inline(always)]
    fn gap_after(&self, game: &Game<T>, lengths: [T; 2]) -> T {
        let mut gap = lengths[0].splat(0.0);
        for ((pair, &primal), &dual) in self.pairs.iter().zip(&game.primal).zip(&game.dual) {
            let kept = (lengths[0] * pair.changes[0] + 1.0) * (lengths[1] * pair.changes[1] + 1.0);
            gap = gap + primal * dual * kept;
        }
        gap
    }

    /// Sets the right-hand side that aims at `product`, less the predictor's second-order error.
    #[inline(always)]
    fn aim_at(&mut self, rules: &Rules, game: &Game<T>, product: T) {
        for ((pair, value), &dual) in self.pairs.iter_mut().zip(&mut self.values).zip(&game.dual) {
            pair.aim = product * pair.inverse - pair.changes[0] * pair.changes[1];
            *value = pair.aim * dual;
        }
        let (sides, weights) = self.values.split_at_mut(rules.columns());
        earned(&game.table, weights, sides);
        for (column, side) in sides.iter_mut().enumerate() {
            *side = *side + self.pairs[column].aim * game.dual[column] - game.costs[column];
        }
    }
}
