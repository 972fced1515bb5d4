//! Positive definite linear systems, one in each lane.

use super::Real;

/// A pivot is kept above this share of its diagonal entry, below which it is rounding noise.
const PIVOT_FLOOR: f64 = 1e-15;

/// A symmetric matrix, held as its upper triangle, and then its `L D L'` factors.
pub struct Symmetric<T> {
    size: usize,
    /// By rows. After [`Self::factor`], `D L'` with the diagonal inverted.
    entries: Vec<T>,
    floors: Vec<T>,
}

impl<T: Real> Symmetric<T> {
    pub fn new(size: usize, zero: T) -> Self {
        Self { size, entries: vec![zero; size * size], floors: vec![zero; size] }
    }

    /// A row, from the diagonal on.
    #[inline(always)]
    pub fn row_mut(&mut self, row: usize) -> &mut [T] {
        &mut self.entries[row * self.size..][row..self.size]
    }

    /// Becomes `A' diag(weights) A`, where `table` holds the rows of `A`: a multiple of four.
    #[inline(always)]
    pub fn set_gram(&mut self, table: &[T], weights: &[T]) {
        let size = self.size;
        // Taking four rows at once quarters the traffic to the matrix.
        for (group, weights) in weights.chunks_exact(4).enumerate() {
            let rows = &table[4 * group * size..][..4 * size];
            let (a, b) = (&rows[..size], &rows[size..][..size]);
            let (c, d) = (&rows[2 * size..][..size], &rows[3 * size..][..size]);
            for i in 0..size {
                let scaled =
                    [weights[0] * a[i], weights[1] * b[i], weights[2] * c[i], weights[3] * d[i]];
                let row = &mut self.entries[i * size..][..size];
                for j in i..size {
                    let sum = (scaled[0] * a[j] + scaled[1] * b[j])
                        + (scaled[2] * c[j] + scaled[3] * d[j]);
                    row[j] = if group == 0 { sum } else { row[j] + sum };
                }
            }
        }
    }

    /// Factors the matrix in place.
    #[inline(always)]
    pub fn factor(&mut self) {
        let size = self.size;
        let floors = &mut self.floors[..size];
        for i in 0..size {
            floors[i] = self.entries[i * size + i] * PIVOT_FLOOR;
        }
        for k in 0..size {
            let (done, rest) = self.entries.split_at_mut((k + 1) * size);
            let pivot_row = &mut done[k * size..][..size];
            let scale = pivot_row[k].larger(floors[k]).inverse();
            pivot_row[k] = scale;
            for i in k + 1..size {
                let (row, factor) = (&mut rest[(i - k - 1) * size..][..size], pivot_row[i] * scale);
                for j in i..size {
                    row[j] = row[j] - factor * pivot_row[j];
                }
            }
        }
    }

    /// Replaces a right-hand side by its solution.
    #[inline(always)]
    pub fn solve(&self, values: &mut [T]) {
        let size = self.size;
        let values = &mut values[..size];
        for k in 0..size {
            let row = &self.entries[k * size..][..size];
            let scaled = values[k] * row[k];
            for j in k + 1..size {
                values[j] = values[j] - scaled * row[j];
            }
        }
        for k in (0..size).rev() {
            let (row, mut value) = (&self.entries[k * size..][..size], values[k]);
            // The newest unknown comes last, so that the rest of the sum need not wait for it.
            for j in (k + 1..size).rev() {
                value = value - row[j] * values[j];
            }
            values[k] = value * row[k];
        }
    }
}
