//! What each slot carries across each cut.
//!
//! A cut is the set of relays on the source's side, as bits by rank. A schedule's rate is the least
//! that it carries across any cut, so with a few relays the table of all cuts replaces the flows,
//! the decoding orders and the ties between prices.

use super::ranked::Ranked;
use crate::numeric::Real;
use crate::solver::multiple_access;

/// A slot in which the source and some relays send, and each listener has a multiple-access region
/// of its own. Both sets are bits by rank, and the bit after the relays' is the destination.
#[derive(Clone, Copy)]
pub struct Access {
    /// The relays that send.
    pub senders: usize,
    /// The nodes that listen.
    pub listeners: usize,
}

/// The slots of a protocol, beside the source's broadcast.
pub struct Rules {
    /// `N - 1`.
    pub size: usize,
    pub accesses: Vec<Access>,
    /// Whether relays may broadcast. The table leaves those slots out, as few draws use them.
    pub relay_broadcasts: bool,
}

impl Rules {
    #[inline(always)]
    pub fn cuts(&self) -> usize {
        1 << (self.size - 1)
    }

    /// The table has a column for a unit of time in each access, and then one for a nat that the
    /// source broadcasts to each listener.
    #[inline(always)]
    pub fn columns(&self) -> usize {
        self.accesses.len() + self.size
    }

    /// Fills `table` by rows of cuts. `heard` is room for `size` values for each cut.
    #[inline(always)]
    pub fn tabulate<T: Real>(&self, links: &Ranked<T>, heard: &mut [T], table: &mut [T]) {
        let (size, columns) = (self.size, self.columns());
        let (zero, one) = (heard[0].splat(0.0), heard[0].splat(1.0));
        let everyone = (1 << size) - 1;
        for senders in 0..self.cuts() {
            for listener in Members(everyone & !senders) {
                let mut snr = links.sent_by(0)[listener];
                for relay in Members(senders) {
                    snr = snr + links.sent_by(relay + 1)[listener];
                }
                heard[senders * size + listener] = multiple_access::rate(snr, one);
            }
        }
        for cut in 0..self.cuts() {
            let row = &mut table[cut * columns..][..columns];
            let (by_access, by_broadcast) = row.split_at_mut(self.accesses.len());
            for (carried, access) in by_access.iter_mut().zip(&self.accesses) {
                let (heard, mut sum) = (&heard[(cut & access.senders) * size..][..size], zero);
                for listener in Members(everyone & access.listeners & !cut) {
                    sum = sum + heard[listener];
                }
                *carried = sum;
            }
            for (listener, carried) in by_broadcast.iter_mut().enumerate() {
                *carried = if cut >> listener & 1 == 0 { one } else { zero };
            }
        }
    }
}

/// The set bits of a word, from the lowest.
struct Members(usize);

impl Iterator for Members {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        let lowest = (self.0 != 0).then_some(self.0.trailing_zeros() as usize);
        self.0 &= self.0.wrapping_sub(1);
        lowest
    }
}

/// Writes what `amounts` of the columns carry across each cut.
#[inline(always)]
pub fn carried<T: Real>(table: &[T], amounts: &[T], out: &mut [T]) {
    let columns = amounts.len();
    // Four sums at once hide the latency of an addition. There are at least four cuts.
    for (group, out) in out.chunks_exact_mut(4).enumerate() {
        let rows = &table[4 * group * columns..][..4 * columns];
        let (a, b) = (&rows[..columns], &rows[columns..][..columns]);
        let (c, d) = (&rows[2 * columns..][..columns], &rows[3 * columns..][..columns]);
        let mut sums = [amounts[0].splat(0.0); 4];
        for j in 0..columns {
            let amount = amounts[j];
            sums = [
                sums[0] + a[j] * amount,
                sums[1] + b[j] * amount,
                sums[2] + c[j] * amount,
                sums[3] + d[j] * amount,
            ];
        }
        out.copy_from_slice(&sums);
    }
}

/// Writes what each column earns when a nat across each cut is paid its weight.
#[inline(always)]
pub fn earned<T: Real>(table: &[T], weights: &[T], out: &mut [T]) {
    let columns = out.len();
    for (group, weights) in weights.chunks_exact(4).enumerate() {
        let rows = &table[4 * group * columns..][..4 * columns];
        let (a, b) = (&rows[..columns], &rows[columns..][..columns]);
        let (c, d) = (&rows[2 * columns..][..columns], &rows[3 * columns..][..columns]);
        for j in 0..columns {
            let sum =
                (a[j] * weights[0] + b[j] * weights[1]) + (c[j] * weights[2] + d[j] * weights[3]);
            out[j] = if group == 0 { sum } else { out[j] + sum };
        }
    }
}
