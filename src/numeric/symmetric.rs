//! Positive definite matrices, one in each lane.
//!
//! Every method takes the matrix's size, so that its loops unroll where that is a constant.

use super::Real;

/// A pivot is kept above this share of its diagonal entry, below which it is rounding noise.
const PIVOT_FLOOR: f64 = 1e-15;

/// A symmetric matrix, of which only the upper triangle is read.
pub struct Symmetric<T> {
    /// By rows, followed by room for two more.
    pub entries: Vec<T>,
}

impl<T: Real> Symmetric<T> {
    pub fn new(size: usize, zero: T) -> Self {
        Self { entries: vec![zero; (size + 2) * size] }
    }

    #[inline(always)]
    pub fn add_diagonal(&mut self, size: usize, values: &[T]) {
        let (entries, values) = (&mut self.entries[..size * size], &values[..size]);
        for i in 0..size {
            entries[i * size + i] = entries[i * size + i] + values[i];
        }
    }

    /// The entries, the least value of each pivot, and room for a row.
    #[inline(always)]
    fn before_pivoting(&mut self, size: usize) -> (&mut [T], &[T], &mut [T]) {
        let (entries, room) = self.entries.split_at_mut(size * size);
        let (floors, row) = room[..2 * size].split_at_mut(size);
        for i in 0..size {
            floors[i] = entries[i * size + i] * PIVOT_FLOOR;
        }
        (entries, floors, row)
    }

    /// Becomes its `L D L'` factors, held as `D L'` with the diagonal inverted.
    #[inline(always)]
    pub fn factor(&mut self, size: usize) {
        let (entries, floors, _) = self.before_pivoting(size);
        for k in 0..size {
            let (done, rest) = entries.split_at_mut((k + 1) * size);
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

    /// After [`Self::factor`], replaces a right-hand side by its solution.
    #[inline(always)]
    pub fn solve(&self, size: usize, values: &mut [T]) {
        let (entries, values) = (&self.entries[..size * size], &mut values[..size]);
        for k in 0..size {
            let row = &entries[k * size..][..size];
            let scaled = values[k] * row[k];
            for j in k + 1..size {
                values[j] = values[j] - scaled * row[j];
            }
        }
        for k in (0..size).rev() {
            let (row, mut value) = (&entries[k * size..][..size], values[k]);
            // The newest unknown comes last, so that the rest of the sum need not wait for it.
            for j in (k + 1..size).rev() {
                value = value - row[j] * values[j];
            }
            values[k] = value * row[k];
        }
    }

    /// Becomes its inverse, in both triangles, by Gauss-Jordan sweeps that keep the symmetry.
    #[inline(always)]
    pub fn invert(&mut self, size: usize) {
        let (entries, floors, pivot_row) = self.before_pivoting(size);
        let zero = floors[0].splat(0.0);
        for k in 0..size {
            for i in 0..size {
                pivot_row[i] = entries[i.min(k) * size + i.max(k)];
            }
            let scale = pivot_row[k].larger(floors[k]).inverse();
            for i in 0..size {
                let (row, factor) = (&mut entries[i * size..][..size], pivot_row[i] * scale);
                if i != k {
                    for j in i..size {
                        row[j] = row[j] - factor * pivot_row[j];
                    }
                }
                entries[i.min(k) * size + i.max(k)] = if i == k { zero - scale } else { factor };
            }
        }
        for i in 0..size {
            for j in i..size {
                let entry = zero - entries[i * size + j];
                (entries[i * size + j], entries[j * size + i]) = (entry, entry);
            }
        }
    }
}
