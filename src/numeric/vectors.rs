//! Products with a list of vectors, in lanes.
//!
//! The vectors lie end to end in one slice. They are taken four at a time, which hides the latency
//! of an addition and quarters the traffic to the result.

use super::Real;

/// Calls `$kernel::<COUNT>` on each group of four among `$count` vectors, and then on the rest,
/// with the index of the group's first vector as the last argument.
macro_rules! in_fours {
    ($count:expr, $kernel:ident($($argument:expr),+)) => {{
        let whole = $count / 4 * 4;
        for group in 0..$count / 4 {
            $kernel::<T, 4>($($argument),+, 4 * group);
        }
        match $count % 4 {
            1 => $kernel::<T, 1>($($argument),+, whole),
            2 => $kernel::<T, 2>($($argument),+, whole),
            3 => $kernel::<T, 3>($($argument),+, whole),
            _ => {}
        }
    }};
}

/// Writes each vector's inner product with `other`.
#[inline(always)]
pub fn dots<T: Real>(vectors: &[T], other: &[T], out: &mut [T]) {
    in_fours!(out.len(), dots_of_group(vectors, other, out));
}

/// Adds each vector, times its weight, to `sum`.
#[inline(always)]
pub fn add_weighted<T: Real>(vectors: &[T], weights: &[T], sum: &mut [T]) {
    in_fours!(weights.len(), add_group(vectors, weights, sum));
}

/// Adds each vector's outer product, times its weight, to the upper triangle of `matrix`.
#[inline(always)]
pub fn add_outer_products<T: Real>(vectors: &[T], length: usize, weights: &[T], matrix: &mut [T]) {
    in_fours!(weights.len(), add_outer_group(vectors, length, weights, matrix));
}

#[inline(always)]
fn group<T, const COUNT: usize>(vectors: &[T], length: usize, first: usize) -> [&[T]; COUNT] {
    let mut group = [&vectors[..length]; COUNT];
    for member in 0..COUNT {
        group[member] = &vectors[(first + member) * length..][..length];
    }
    group
}

#[inline(always)]
fn weighted<T: Real, const COUNT: usize>(
    group: &[&[T]; COUNT],
    weights: &[T; COUNT],
    at: usize,
) -> T {
    let mut sum = group[0][at] * weights[0];
    for member in 1..COUNT {
        sum = sum + group[member][at] * weights[member];
    }
    sum
}

#[inline(always)]
fn dots_of_group<T: Real, const COUNT: usize>(
    vectors: &[T],
    other: &[T],
    out: &mut [T],
    first: usize,
) {
    let (group, mut sums) = (group::<T, COUNT>(vectors, other.len(), first), [other[0]; COUNT]);
    for member in 0..COUNT {
        sums[member] = group[member][0] * other[0];
    }
    for at in 1..other.len() {
        for member in 0..COUNT {
            sums[member] = sums[member] + group[member][at] * other[at];
        }
    }
    out[first..][..COUNT].copy_from_slice(&sums);
}

#[inline(always)]
fn add_group<T: Real, const COUNT: usize>(
    vectors: &[T],
    weights: &[T],
    sum: &mut [T],
    first: usize,
) {
    let (group, mut own) = (group::<T, COUNT>(vectors, sum.len(), first), [weights[0]; COUNT]);
    own.copy_from_slice(&weights[first..][..COUNT]);
    for at in 0..sum.len() {
        sum[at] = sum[at] + weighted(&group, &own, at);
    }
}

#[inline(always)]
fn add_outer_group<T: Real, const COUNT: usize>(
    vectors: &[T],
    length: usize,
    weights: &[T],
    matrix: &mut [T],
    first: usize,
) {
    let (group, weights) = (group::<T, COUNT>(vectors, length, first), &weights[first..][..COUNT]);
    for i in 0..length {
        let (row, mut scaled) = (&mut matrix[i * length..][..length], [weights[0]; COUNT]);
        for member in 0..COUNT {
            scaled[member] = weights[member] * group[member][i];
        }
        for j in i..length {
            row[j] = row[j] + weighted(&group, &scaled, j);
        }
    }
}
