//! Adaptive Lobatto-Kronrod quadrature to a relative tolerance.
//!
//! A narrow law makes an integrand step. A Gauss rule overlooks a step between its last node and the
//! end of its piece; this rule has nodes at the ends.

use crate::error::{Error, Result};

/// The 15-point rule on one side of its centre: node, Kronrod weight, embedded Lobatto weight.
const RULE: [(f64, f64, f64); 7] = [
    (1.0, 0.01108978697170305, 0.03571428571428571),
    (0.9600476286866285, 0.06584851614920012, 0.0),
    (0.8717401485096066, 0.10876632098656655, 0.21070422714350603),
    (0.7463366718396015, 0.14063744540947495, 0.0),
    (0.5917001814331423, 0.16850772601960098, 0.34112269248350435),
    (0.410303480913799, 0.1930498391539464, 0.0),
    (0.20929921790247888, 0.20689259120733622, 0.4124587946587039),
];
const CENTRE_WEIGHT: f64 = 0.21041554820434344;
const MAX_SPLITS: usize = 2000;
/// An error this small is accepted, as the laws underflow near it.
const NEGLIGIBLE: f64 = 1e-298;

/// The error of an integral, or of a table of integrals, that did not converge.
pub fn missed_tolerance() -> Error {
    Error::NotConverged(
        "the quadrature missed its tolerance; estimate this point with outage() instead".into(),
    )
}

struct Piece {
    from: f64,
    to: f64,
    value: f64,
    error: f64,
}

fn piece(function: &mut impl FnMut(f64) -> Result<f64>, from: f64, to: f64) -> Result<Piece> {
    let (centre, half) = (0.5 * (from + to), 0.5 * (to - from));
    let (mut kronrod, mut lobatto) = (CENTRE_WEIGHT * function(centre)?, 0.0);
    for (node, kronrod_weight, lobatto_weight) in RULE {
        let pair = function(centre - half * node)? + function(centre + half * node)?;
        kronrod += kronrod_weight * pair;
        lobatto += lobatto_weight * pair;
    }
    Ok(Piece { from, to, value: half * kronrod, error: half * (kronrod - lobatto).abs() })
}

/// `base` plus the integral of a bounded, non-negative `function` over the span of the rising
/// `breaks`, to a `tolerance` relative to that sum.
pub fn integrate(
    mut function: impl FnMut(f64) -> Result<f64>,
    breaks: &[f64],
    base: f64,
    tolerance: f64,
) -> Result<f64> {
    let pieces = breaks.windows(2).map(|ends| piece(&mut function, ends[0], ends[1]));
    let mut pieces = pieces.collect::<Result<Vec<_>>>()?;
    while pieces.len() < breaks.len() + MAX_SPLITS {
        let total = base + pieces.iter().map(|piece| piece.value).sum::<f64>();
        let error: f64 = pieces.iter().map(|piece| piece.error).sum();
        if error <= tolerance * total + NEGLIGIBLE {
            return Ok(total);
        }
        let worst = (0..pieces.len()).max_by(|&a, &b| pieces[a].error.total_cmp(&pieces[b].error));
        let Piece { from, to, .. } = pieces.swap_remove(worst.unwrap_or(0));
        pieces.push(piece(&mut function, from, 0.5 * (from + to))?);
        pieces.push(piece(&mut function, 0.5 * (from + to), to)?);
    }
    Err(missed_tolerance())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_rules_are_exact_to_their_degrees() {
        let high = piece(&mut |x: f64| Ok(x.powi(20)), -1.0, 1.0).unwrap();
        assert!((high.value - 2.0 / 21.0).abs() < 1e-15);
        assert!(piece(&mut |x: f64| Ok(x.powi(12)), -1.0, 1.0).unwrap().error < 1e-15);
    }

    #[test]
    fn sees_a_step_beside_the_end_of_a_piece() {
        for edge in [1e-4, 0.5001, 0.9999] {
            let value = integrate(|x| Ok(f64::from(x < edge)), &[0.0, 1.0], 0.0, 1e-9).unwrap();
            assert!((value / edge - 1.0).abs() < 1e-8);
        }
    }

    #[test]
    fn reports_what_it_cannot_resolve() {
        assert!(integrate(|x| Ok((1e9 * x).sin().abs()), &[0.0, 1.0], 0.0, 1e-9).is_err());
    }
}
