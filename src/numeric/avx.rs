//! [`Real`] in AVX2 and AVX-512 registers.

use std::ops::{Add, Div, Mul, Sub};

use pulp::x86::{V3, V4};
use pulp::{bytemuck, cast, f64x4, f64x8};

use super::Real;

/// Four lanes.
#[derive(Clone, Copy)]
#[repr(align(32))]
pub struct Avx2(f64x4, V3);

/// Eight lanes.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub struct Avx512(f64x8, V4);

impl Avx2 {
    /// Zeros, if this processor has the instructions.
    pub fn zero() -> Option<Self> {
        V3::try_new().map(|proof| Self(cast([0.0; 4]), proof))
    }
}

impl Avx512 {
    /// Zeros, if this processor has the instructions.
    pub fn zero() -> Option<Self> {
        V4::try_new().map(|proof| Self(cast([0.0; 8]), proof))
    }
}

/// Methods that are one instruction on `self` and their other arguments.
macro_rules! instructions {
    ($($method:ident($($other:ident)?) = $set:ident.$name:ident$(::<$shift:literal>)?;)+) => {$(
        #[inline(always)]
        fn $method(self $(, $other: Self)?) -> Self {
            Self(cast(self.1.$set.$name$(::<$shift>)?(cast(self.0) $(, cast($other.0))?)), self.1)
        }
    )+};
}

/// Arithmetic with other lanes and with a constant.
macro_rules! operators {
    ($wide:ty, $by:ident: $($operator:ident::$method:ident $(= $set:ident.$name:ident)?;)+) => {$(
        impl $operator for $wide {
            type Output = Self;
            $by! { $method(other) $(= $set.$name)?; }
        }
        impl $operator<f64> for $wide {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                self.$method(self.splat(other))
            }
        }
    )+};
}

/// The methods that differ only in the names of the proof's functions.
macro_rules! common {
    ($lanes:literal) => {
        const LANES: usize = $lanes;

        #[inline(always)]
        fn enable<R>(self, kernel: impl FnOnce() -> R) -> R {
            self.1.vectorize(kernel)
        }
        #[inline(always)]
        fn lanes(&self) -> &[f64] {
            bytemuck::cast_ref::<_, [f64; $lanes]>(&self.0)
        }
        #[inline(always)]
        fn lanes_mut(&mut self) -> &mut [f64] {
            bytemuck::cast_mut::<_, [f64; $lanes]>(&mut self.0)
        }
    };
    ($lanes:literal, $splat:ident, $less:ident, $select:ident) => {
        common!($lanes);

        #[inline(always)]
        fn splat(self, value: f64) -> Self {
            Self(self.1.$splat(value), self.1)
        }
        #[inline(always)]
        fn if_below(self, limit: Self, then: Self, otherwise: Self) -> Self {
            Self(self.1.$select(self.1.$less(self.0, limit.0), then.0, otherwise.0), self.1)
        }
    };
}

/// AVX2 can neither compress nor expand. For each choice of lanes, these are the 32-bit halves from
/// which a shuffle takes each half to do the one and the other, or -1 for none.
static SHUFFLES: [([i32; 8], [i32; 8]); 16] = {
    let mut shuffles = [([-1; 8], [-1; 8]); 16];
    let mut entry = 0;
    while entry < 16 * 8 {
        let (chosen, half) = (entry / 8, entry % 8);
        if chosen >> (half / 2) & 1 == 1 {
            let packed =
                2 * (chosen & ((1usize << (half / 2)) - 1)).count_ones() as usize + half % 2;
            (shuffles[chosen].0[packed], shuffles[chosen].1[half]) = (half as i32, packed as i32);
        }
        entry += 1;
    }
    shuffles
};

operators! { Avx2, instructions:
    Add::add = avx._mm256_add_pd;
    Sub::sub = avx._mm256_sub_pd;
    Mul::mul = avx._mm256_mul_pd;
    Div::div = avx._mm256_div_pd;
}

impl Real for Avx2 {
    common!(4, splat_f64x4, cmp_lt_f64x4, select_f64x4);
    instructions! {
        larger(other) = avx._mm256_max_pd;
        smaller(other) = avx._mm256_min_pd;
        root() = avx._mm256_sqrt_pd;
        add_bits(other) = avx2._mm256_add_epi64;
        sub_bits(other) = avx2._mm256_sub_epi64;
        exponent_bits() = avx2._mm256_srli_epi64::<52>;
        bits_as_exponent() = avx2._mm256_slli_epi64::<52>;
    }

    #[inline(always)]
    fn below(self, limit: Self) -> u32 {
        self.1.avx._mm256_movemask_pd(cast(self.1.cmp_lt_f64x4(self.0, limit.0))) as u32
    }
    #[inline(always)]
    fn compress(self, chosen: u32, packed: &mut [f64]) {
        let sources = cast(SHUFFLES[chosen as usize % 16].0);
        let moved = self.1.avx2._mm256_permutevar8x32_epi32(cast(self.0), sources);
        Self(cast(moved), self.1).store(packed);
    }
    #[inline(always)]
    fn expand(self, chosen: u32, packed: &[f64]) -> Self {
        let (avx2, sources) = (self.1.avx2, cast(SHUFFLES[chosen as usize % 16].1));
        let moved = avx2._mm256_permutevar8x32_epi32(cast(self.load(packed).0), sources);
        Self(cast(avx2._mm256_andnot_si256(avx2._mm256_srai_epi32::<31>(sources), moved)), self.1)
    }
}

operators! { Avx512, instructions:
    Add::add = avx512f._mm512_add_pd;
    Sub::sub = avx512f._mm512_sub_pd;
    Mul::mul = avx512f._mm512_mul_pd;
    Div::div = avx512f._mm512_div_pd;
}

impl Real for Avx512 {
    common!(8, splat_f64x8, cmp_lt_f64x8, select_f64x8);
    instructions! {
        larger(other) = avx512f._mm512_max_pd;
        smaller(other) = avx512f._mm512_min_pd;
        root() = avx512f._mm512_sqrt_pd;
        add_bits(other) = avx512f._mm512_add_epi64;
        sub_bits(other) = avx512f._mm512_sub_epi64;
        exponent_bits() = avx512f._mm512_srli_epi64::<52>;
        bits_as_exponent() = avx512f._mm512_slli_epi64::<52>;
    }

    #[inline(always)]
    fn below(self, limit: Self) -> u32 {
        self.1.cmp_lt_f64x8(self.0, limit.0).0.into()
    }
    #[inline(always)]
    fn compress(self, chosen: u32, packed: &mut [f64]) {
        let moved = self.1.avx512f._mm512_maskz_compress_pd(chosen as u8, cast(self.0));
        Self(cast(moved), self.1).store(packed);
    }
    #[inline(always)]
    fn expand(self, chosen: u32, packed: &[f64]) -> Self {
        let packed = cast(self.load(packed).0);
        Self(cast(self.1.avx512f._mm512_maskz_expand_pd(chosen as u8, packed)), self.1)
    }
}

/// Eight lanes in two registers of AVX2. The second hides the latency of the first.
#[derive(Clone, Copy)]
#[repr(align(32))]
pub struct Avx2Pair([f64x4; 2], V3);

impl From<Avx2> for Avx2Pair {
    fn from(half: Avx2) -> Self {
        Self([half.0; 2], half.1)
    }
}

impl Avx2Pair {
    #[inline(always)]
    fn half(self, index: usize) -> Avx2 {
        Avx2(self.0[index], self.1)
    }
}

/// Methods that are those of each register.
macro_rules! by_halves {
    ($($method:ident($($other:ident),*);)+) => {$(
        #[inline(always)]
        fn $method(self $(, $other: Self)*) -> Self {
            let low = self.half(0).$method($($other.half(0)),*);
            Self([low.0, self.half(1).$method($($other.half(1)),*).0], self.1)
        }
    )+};
}

operators! { Avx2Pair, by_halves: Add::add; Sub::sub; Mul::mul; Div::div; }

impl Real for Avx2Pair {
    common!(8);
    by_halves! {
        larger(other);
        smaller(other);
        root();
        if_below(limit, then, otherwise);
        add_bits(other);
        sub_bits(other);
        exponent_bits();
        bits_as_exponent();
    }

    #[inline(always)]
    fn splat(self, value: f64) -> Self {
        Self([self.1.splat_f64x4(value); 2], self.1)
    }
    #[inline(always)]
    fn below(self, limit: Self) -> u32 {
        self.half(0).below(limit.half(0)) | self.half(1).below(limit.half(1)) << 4
    }
}
