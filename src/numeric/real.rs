//! One number, or one for each SIMD lane, behind one trait.
//!
//! Every operation is correctly rounded and acts on each lane alone, so a formula written for
//! [`Real`] gives the same bits in any lane of any width.

use std::ops::{Add, Div, Mul, Sub};

/// An `f64` for each lane. A value is also the proof that this processor has its instructions,
/// which is why constants are made from one.
pub trait Real:
    Copy
    + 'static
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Add<f64, Output = Self>
    + Sub<f64, Output = Self>
    + Mul<f64, Output = Self>
{
    /// The number of lanes, at most [`MAX_LANES`].
    const LANES: usize;

    /// Calls `kernel` with these instructions enabled for all that is inlined into it.
    fn enable<R>(self, kernel: impl FnOnce() -> R) -> R;
    /// `value` in every lane.
    fn splat(self, value: f64) -> Self;
    /// The lanes.
    fn lanes(&self) -> &[f64];
    /// The lanes, to fill.
    fn lanes_mut(&mut self) -> &mut [f64];

    /// `max`, where `other` wins if either is NaN.
    fn larger(self, other: Self) -> Self;
    /// `min`, where `other` wins if either is NaN.
    fn smaller(self, other: Self) -> Self;
    /// The square root.
    fn root(self) -> Self;
    /// `then` in the lanes where `self < limit`, and `otherwise` in the rest.
    fn if_below(self, limit: Self, then: Self, otherwise: Self) -> Self;
    /// A bit for each lane, set where `self < limit`.
    fn below(self, limit: Self) -> u32;

    /// Writes the lanes whose bits are set in `chosen` to the start of `packed`, which has room for
    /// all lanes. The rest of that room is arbitrary.
    #[inline(always)]
    fn compress(self, chosen: u32, packed: &mut [f64]) {
        let (packed, mut count) = (&mut packed[..Self::LANES], 0);
        for (lane, &value) in self.lanes().iter().enumerate() {
            packed[count % Self::LANES] = value;
            count += chosen as usize >> lane & 1;
        }
    }

    /// The first of `packed`, in the lanes whose bits are set in `chosen`. The rest are zero.
    #[inline(always)]
    fn expand(self, chosen: u32, packed: &[f64]) -> Self {
        let (packed, mut spread, mut count) = (&packed[..Self::LANES], self, 0);
        for (lane, value) in spread.lanes_mut().iter_mut().enumerate() {
            let is_chosen = chosen as usize >> lane & 1;
            *value = f64::from_bits(packed[count % Self::LANES].to_bits() * is_chosen as u64);
            count += is_chosen;
        }
        spread
    }

    /// The wrapping sum of the bit patterns.
    fn add_bits(self, other: Self) -> Self;
    /// The wrapping difference of the bit patterns.
    fn sub_bits(self, other: Self) -> Self;
    /// The bit pattern, shifted down by the length of the mantissa.
    fn exponent_bits(self) -> Self;
    /// The bit pattern, shifted up by the length of the mantissa.
    fn bits_as_exponent(self) -> Self;

    /// The first of `values`, and zeros where they run out.
    #[inline(always)]
    fn load(self, values: &[f64]) -> Self {
        let mut loaded = self.splat(0.0);
        match values.get(..Self::LANES) {
            Some(values) => loaded.lanes_mut().copy_from_slice(values),
            None => loaded = load_few(loaded, values),
        }
        loaded
    }

    /// Writes as many lanes as fit to the start of `values`.
    #[inline(always)]
    fn store(self, values: &mut [f64]) {
        match values.get_mut(..Self::LANES) {
            Some(values) => values.copy_from_slice(self.lanes()),
            None => store_few(self, values),
        }
    }

    /// `1 / self`.
    #[inline(always)]
    fn inverse(self) -> Self {
        self.splat(1.0) / self
    }

    /// At least `floor`, which also replaces NaN.
    #[inline(always)]
    fn at_least(self, floor: f64) -> Self {
        self.larger(self.splat(floor))
    }

    /// At most `ceiling`, which also replaces NaN.
    #[inline(always)]
    fn at_most(self, ceiling: f64) -> Self {
        self.smaller(self.splat(ceiling))
    }
}

#[cold]
fn load_few<T: Real>(mut zero: T, values: &[f64]) -> T {
    zero.lanes_mut()[..values.len()].copy_from_slice(values);
    zero
}

#[cold]
fn store_few<T: Real>(lanes: T, values: &mut [f64]) {
    values.copy_from_slice(&lanes.lanes()[..values.len()]);
}

/// The most lanes of any [`Real`].
pub const MAX_LANES: usize = 8;

impl Real for f64 {
    const LANES: usize = 1;

    #[inline(never)]
    fn enable<R>(self, kernel: impl FnOnce() -> R) -> R {
        kernel()
    }
    #[inline(always)]
    fn splat(self, value: f64) -> Self {
        value
    }
    #[inline(always)]
    fn lanes(&self) -> &[f64] {
        std::slice::from_ref(self)
    }
    #[inline(always)]
    fn lanes_mut(&mut self) -> &mut [f64] {
        std::slice::from_mut(self)
    }
    #[inline(always)]
    fn larger(self, other: Self) -> Self {
        super::larger(self, other)
    }
    #[inline(always)]
    fn smaller(self, other: Self) -> Self {
        super::smaller(self, other)
    }
    #[inline(always)]
    fn root(self) -> Self {
        self.sqrt()
    }
    #[inline(always)]
    fn if_below(self, limit: Self, then: Self, otherwise: Self) -> Self {
        if self < limit { then } else { otherwise }
    }
    #[inline(always)]
    fn below(self, limit: Self) -> u32 {
        u32::from(self < limit)
    }
    #[inline(always)]
    fn add_bits(self, other: Self) -> Self {
        Self::from_bits(self.to_bits().wrapping_add(other.to_bits()))
    }
    #[inline(always)]
    fn sub_bits(self, other: Self) -> Self {
        Self::from_bits(self.to_bits().wrapping_sub(other.to_bits()))
    }
    #[inline(always)]
    fn exponent_bits(self) -> Self {
        Self::from_bits(self.to_bits() >> 52)
    }
    #[inline(always)]
    fn bits_as_exponent(self) -> Self {
        Self::from_bits(self.to_bits() << 52)
    }
}

/// Evaluates an expression through [`Real::enable`]. What it calls must be `#[inline(always)]`.
macro_rules! in_lanes {
    ($proof:expr, $body:expr) => {
        $crate::numeric::Real::enable(
            $proof,
            #[inline(always)]
            || $body,
        )
    };
}
pub(crate) use in_lanes;
