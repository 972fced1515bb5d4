//! Branch-free `ln` and `exp`, which the compiler turns into SIMD code inside a loop.
//!
//! They use only correctly rounded IEEE operations and no fused multiply-add, so every SIMD path
//! and every platform gives the same bits. The polynomials are Chebyshev fits.

use std::f64::consts::{LN_2, LOG2_E};

use super::Real;

const TWO_TO_52: f64 = (1u64 << 52) as f64;

/// `max` as one instruction: `b` wins if either is NaN.
#[inline(always)]
pub fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

/// `min` as one instruction: `b` wins if either is NaN.
#[inline(always)]
pub fn smaller(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

/// `ln(1 + signal / noise)` with one division, for `signal >= 0` and a normal `noise > 0`.
#[inline(always)]
pub fn ln_1p_ratio<T: Real>(signal: T, noise: T) -> T {
    // Split off the power of two nearest to the ratio; the rest is 2 atanh(z) with |z| <= 0.2.
    let (total, half_octave) = (signal + noise, noise.splat(f64::from_bits(1 << 51)));
    let octaves = total.sub_bits(noise).add_bits(half_octave).exponent_bits();
    let scaled = noise.add_bits(octaves.bits_as_exponent());
    let z = (signal + (noise - scaled)) / (total + scaled);
    let w = z * z;
    let w2 = w * w;
    let low = (w * 0.3999999999929388 + 0.6666666666666696)
        + w2 * (w * 0.2222218112856853 + 0.2857142884986201);
    let high = (w * 0.1528157284825945 + 0.18184697986234472) + w2 * 0.15137730825316933;
    let octaves = octaves.add_bits(noise.splat(TWO_TO_52)) - TWO_TO_52;
    (octaves * LN_2 + (z + z)) + (z * w) * (low + (w2 * w2) * high)
}

/// `C(snr) = ln(1 + snr)`, in nats.
#[inline(always)]
pub fn capacity<T: Real>(snr: T) -> T {
    ln_1p_ratio(snr, snr.splat(1.0))
}

/// `ln x` from below and to within 0.06, for starting guesses.
#[inline(always)]
pub fn rough_ln(x: f64) -> f64 {
    let top = f64::from_bits((x.to_bits() >> 32) | TWO_TO_52.to_bits()) - TWO_TO_52;
    top * (LN_2 / (1 << 20) as f64) - 1023.0 * LN_2
}

/// [`ln_1p_ratio`] in single precision, to about 1e-5, for starting guesses.
#[inline(always)]
pub fn rough_ln_1p_ratio(signal: f32, noise: f32) -> f32 {
    let total = signal + noise;
    let octaves = total.to_bits().wrapping_sub(noise.to_bits()).wrapping_add(1 << 22) >> 23;
    let scaled = f32::from_bits(noise.to_bits().wrapping_add(octaves << 23));
    let z = (signal + (noise - scaled)) / (total + scaled);
    let w = z * z;
    octaves as i32 as f32 * std::f32::consts::LN_2 + z * (2.0 + w * (0.66655 + 0.414 * w))
}

/// `1 / sqrt(x)` for a normal `x > 0`, from below and to 4e-11, without the slow divider.
#[inline(always)]
pub fn inverse_sqrt(x: f64) -> f64 {
    let mut root = f64::from_bits(0x5fe6_eb50_c7b5_37a9 - (x.to_bits() >> 1));
    for _ in 0..3 {
        root *= 1.5 - (0.5 * x) * (root * root);
    }
    root
}

/// `(2^k, e^r - 1)` with `x = k ln 2 + r`.
#[inline(always)]
fn split_exp<T: Real>(x: T) -> (T, T) {
    const ROUND: f64 = 1.5 * TWO_TO_52;
    const LN_2_HIGH: f64 = f64::from_bits(LN_2.to_bits() & !0xf_ffff);
    const LN_2_LOW: f64 = (LN_2 - LN_2_HIGH) + 2.3190468138462996e-17;
    let x = x.at_least(-708.0).at_most(709.0);
    let rounded = x * LOG2_E + ROUND;
    let k = rounded - ROUND;
    let r = (x - k * LN_2_HIGH) - k * LN_2_LOW;
    let r2 = r * r;
    let r4 = r2 * r2;
    let low = (r * 0.16666666666666669 + 0.5000000000000001)
        + r2 * (r * 0.008333333333330055 + 0.04166666666662404);
    let middle = (r * 0.00019841269863088255 + 0.0013888888917258759)
        + r2 * (r * 2.7557268406190795e-6 + 2.4801521225986432e-5);
    let high = r * 2.51004110820149e-8 + 2.7620121717381933e-7;
    let power = rounded.add_bits(x.splat(f64::from_bits(1023))).bits_as_exponent();
    (power, r + r2 * (low + r4 * (middle + r4 * high)))
}

/// `e^x`, with `x` clamped to `[-708, 709]`.
#[inline(always)]
pub fn exp(x: f64) -> f64 {
    let (power, rest) = split_exp(x);
    power * (1.0 + rest)
}

/// `e^x - 1`, with `x` clamped to `[-708, 709]`.
#[inline(always)]
pub fn exp_m1<T: Real>(x: T) -> T {
    let (power, rest) = split_exp(x);
    power * rest + (power - 1.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn assert_close(ours: f64, reference: f64) {
        assert!((ours - reference).abs() <= 1e-15 * reference.abs(), "{ours} against {reference}");
    }

    #[test]
    fn logarithms_match_the_standard_library() {
        for step in -20_000..20_000 {
            let x = 10f64.powf(f64::from(step) / 200.3);
            for noise in [1.0, 1.4999, 3e-90, 7e90] {
                assert_close(ln_1p_ratio(x, noise), (x / noise).ln_1p());
            }
            assert!((inverse_sqrt(x) * x.sqrt() - 1.0).abs() < 4e-11);
            assert!((rough_ln(x) - x.ln()).abs() < 0.06);
        }
        assert_eq!(capacity(0.0), 0.0);
    }

    #[test]
    fn exponentials_match_the_standard_library() {
        for step in -20_000..20_000 {
            for x in [f64::from(step) / 28.7, f64::from(step) * 1e-4, f64::from(step) * 1e-40] {
                assert_close(exp(x), x.exp());
                assert_close(exp_m1(x), x.exp_m1());
            }
        }
    }
}
