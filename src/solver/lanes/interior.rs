//! Mehrotra's predictor-corrector step on a [`Program`].
//!
//! Newton's method steers each product `primal * dual` to a common value that falls to zero. It has
//! no pivots and no active set, so all lanes do the same arithmetic. With `s` the slacks, `w` the
//! surpluses, `H` the Hessian of the broadcast's time and `a` the wanted products over the present
//! ones, a step solves
//!
//! ```text
//! R = (H + diag(s / v))^-1,      z = profits + a s
//! (G R G' + diag(w / y)) dy = demands + a w - G (v + R z),      dv = R (z + G' dy)
//! ```

use super::program::{MAX_SOURCES, Point, Program, for_sources};
use crate::numeric::Real;
use crate::numeric::symmetric::Symmetric;
use crate::numeric::vectors::dots;

/// A step stops short of the boundary by this times the share of the gap that the predictor leaves...
const CAUTION: f64 = 0.2;
/// ...within these limits.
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

/// Working memory. Each vector has an entry for each column, and then one for each row.
pub struct Interior<T> {
    /// `R` for each source's flows.
    sources: [Symmetric<T>; MAX_SOURCES],
    matrix: Symmetric<T>,
    pairs: Vec<Pair<T>>,
    /// `primal / dual`, which is `R` for the other columns.
    ratios: Vec<T>,
    /// `dv` and `dy`.
    moves: Vec<T>,
    /// `z`.
    pulls: Vec<T>,
}

impl<T: Real> Interior<T> {
    pub fn new<P: Program<T>>(size: usize, zero: T) -> Self {
        let count = P::columns(size) + P::rows(size);
        Self {
            sources: for_sources::<T, P, _>(size, |size| Symmetric::new(size, zero)),
            matrix: Symmetric::new(P::rows(size), zero),
            pairs: vec![Pair { inverse: zero, aim: zero, changes: [zero; 2] }; count],
            ratios: vec![zero; count],
            moves: vec![zero; count],
            pulls: vec![zero; count],
        }
    }

    #[inline(always)]
    pub fn step<P: Program<T>>(&mut self, size: usize, program: &mut P, point: &mut Point<T>) {
        let count = P::columns(size) + P::rows(size);
        let gap = self.factor(size, program, point);
        // The predictor aims at products of zero. How far it gets sets the corrector's aim.
        let mut lengths = [gap.splat(1.0); 2];
        for corrects in 0..2 {
            let mut share = gap.splat(1.0);
            if corrects == 1 {
                let left = self.gap_after(count, point, lengths) / gap;
                self.aim_at(count, left * left * gap * (1.0 / count as f64));
                share = share - (left * CAUTION).at_least(CLEARANCE.0).at_most(CLEARANCE.1);
            }
            self.solve(size, program, point);
            lengths = self.lengths::<P>(size, point, share);
        }
        let (primal, dual) = (&mut point.primal[..count], &mut point.dual[..count]);
        for (index, pair) in self.pairs[..count].iter().enumerate() {
            primal[index] = primal[index] * (lengths[0] * pair.changes[0] + 1.0);
            dual[index] = dual[index] * (lengths[1] * pair.changes[1] + 1.0);
        }
    }

    /// Forms `R`, factors the matrix, clears the aims, and returns the sum of the products.
    #[inline(always)]
    fn factor<P: Program<T>>(&mut self, size: usize, program: &mut P, point: &Point<T>) -> T {
        let (rows, columns) = (P::rows(size), P::columns(size));
        let count = columns + rows;
        let (pairs, ratios) = (&mut self.pairs[..count], &mut self.ratios[..count]);
        let (primal, dual) = (&point.primal[..count], &point.dual[..count]);
        let zero = primal[0].splat(0.0);
        let mut gap = zero;
        for index in 0..count {
            let product = primal[index] * dual[index];
            let inverse = product.inverse();
            (pairs[index].inverse, pairs[index].aim) = (inverse, zero);
            (ratios[index], gap) = (primal[index] * inverse * primal[index], gap + product);
        }
        for source in 0..P::SOURCES {
            let (barrier, response) = (&mut self.moves[..size], &mut self.sources[source]);
            point.broadcasts[source].hessian(barrier, &mut response.entries);
            if P::SOURCES > 1 {
                point.broadcasts[source].stiffen(&mut response.entries[..size * size]);
            }
            for (barrier, flow) in barrier.iter_mut().zip(source * size..) {
                *barrier = dual[flow] * pairs[flow].inverse * dual[flow];
            }
            response.add_diagonal(size, barrier);
            response.invert(size);
        }
        let others = &ratios[P::SOURCES * size..columns];
        program.gram(size, &self.sources, others, &mut self.matrix.entries);
        self.matrix.add_diagonal(rows, &ratios[columns..]);
        self.matrix.factor(rows);
        gap
    }

    /// Finds the moves for the present aims.
    #[inline(always)]
    fn solve<P: Program<T>>(&mut self, size: usize, program: &P, point: &Point<T>) {
        let (rows, columns) = (P::rows(size), P::columns(size));
        let count = columns + rows;
        let (primal, dual) = (&point.primal[..count], &point.dual[..count]);
        let (pairs, ratios) = (&self.pairs[..count], &self.ratios[..count]);
        let (amounts, weights) = self.moves[..count].split_at_mut(columns);
        let (pulls, profits) = (&mut self.pulls[..columns], &point.profits[..columns]);
        for column in 0..columns {
            pulls[column] = profits[column] + pairs[column].aim * dual[column];
        }
        respond(size, &self.sources[..P::SOURCES], ratios, pulls, amounts);
        for column in 0..columns {
            amounts[column] = amounts[column] + primal[column];
        }
        program.carried(size, amounts, weights);
        for row in 0..rows {
            let surplus = pairs[columns + row].aim * primal[columns + row];
            weights[row] = surplus + program.demand(size, row) - weights[row];
        }
        self.matrix.solve(rows, weights);
        program.earned(size, weights, amounts);
        for column in 0..columns {
            pulls[column] = pulls[column] + amounts[column];
        }
        respond(size, &self.sources[..P::SOURCES], ratios, pulls, amounts);
    }

    /// Sets the changes from the moves. Returns the primal and dual step lengths, up to 1, that go
    /// a `share` of the way to the boundary.
    #[inline(always)]
    fn lengths<P: Program<T>>(&mut self, size: usize, point: &Point<T>, share: T) -> [T; 2] {
        let (columns, count) = (P::columns(size), P::columns(size) + P::rows(size));
        let (primal, dual) = (&point.primal[..count], &point.dual[..count]);
        let (moves, limit) = (&self.moves[..count], share * -1.0);
        let mut falls = [limit; 2];
        for (index, pair) in self.pairs[..count].iter_mut().enumerate() {
            // The two relative changes of a pair sum to a - 1.
            let partner = if index < columns { dual[index] } else { primal[index] };
            let own = moves[index] * (partner * pair.inverse);
            let other = pair.aim - 1.0 - own;
            pair.changes = if index < columns { [own, other] } else { [other, own] };
            falls = [pair.changes[0].smaller(falls[0]), pair.changes[1].smaller(falls[1])];
        }
        [limit / falls[0], limit / falls[1]]
    }

    /// The sum of the products after a step of these lengths.
    #[inline(always)]
    fn gap_after(&self, count: usize, point: &Point<T>, lengths: [T; 2]) -> T {
        let (primal, dual) = (&point.primal[..count], &point.dual[..count]);
        let mut gap = lengths[0].splat(0.0);
        for (index, pair) in self.pairs[..count].iter().enumerate() {
            let kept = (lengths[0] * pair.changes[0] + 1.0) * (lengths[1] * pair.changes[1] + 1.0);
            gap = gap + primal[index] * dual[index] * kept;
        }
        gap
    }

    /// Aims at `product`, less the predictor's second-order error.
    #[inline(always)]
    fn aim_at(&mut self, count: usize, product: T) {
        for pair in &mut self.pairs[..count] {
            pair.aim = product * pair.inverse - pair.changes[0] * pair.changes[1];
        }
    }
}

/// Writes `R pulls`.
#[inline(always)]
fn respond<T: Real>(
    size: usize,
    sources: &[Symmetric<T>],
    ratios: &[T],
    pulls: &[T],
    out: &mut [T],
) {
    for (source, response) in sources.iter().enumerate() {
        let first = source * size;
        dots(&response.entries, &pulls[first..][..size], &mut out[first..][..size]);
    }
    for column in sources.len() * size..pulls.len() {
        out[column] = ratios[column] * pulls[column];
    }
}
