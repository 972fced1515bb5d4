//! Adaptive Gauss-Kronrod quadrature to a relative tolerance.

use crate::error::{Error, Result};

/// The 15-point rule on one side of its centre: node, Kronrod weight, embedded Gauss weight.
const RULE: [(f64, f64, f64); 7] = [
    (0.9914553711208126, 0.022935322010529224, 0.0),
    (0.9491079123427585, 0.06309209262997856, 0.1294849661688697),
    (0.8648644233597691, 0.10479001032225019, 0.0),
    (0.7415311855993945, 0.14065325971552592, 0.27970539148927664),
    (0.5860872354676911, 0.1690047266392679, 0.0),
    (0.4058451513773972, 0.19035057806478542, 0.3818300505051189),
    (0.20778495500789848, 0.20443294007529889, 0.0),
];
const CENTRE: (f64, f64) = (0.20948214108472782, 0.4179591836734694);
const MAX_PIECES: usize = 2000;

struct Piece {
    from: f64,
    to: f64,
    value: f64,
    error: f64,
}

fn piece(function: &mut impl FnMut(f64) -> Result<f64>, from: f64, to: f64) -> Result<Piece> {
    let (centre, half) = (0.5 * (from + to), 0.5 * (to - from));
    let middle = function(centre)?;
    let (mut kronrod, mut gauss) = (CENTRE.0 * middle, CENTRE.1 * middle);
    for (node, kronrod_weight, gauss_weight) in RULE {
        let pair = function(centre - half * node)? + function(centre + half * node)?;
        kronrod += kronrod_weight * pair;
        gauss += gauss_weight * pair;
    }
    Ok(Piece { from, to, value: half * kronrod, error: half * (kronrod - gauss).abs() })
}

/// `base` plus the integral of a non-negative `function` over the span of the rising `breaks`,
/// to a `tolerance` relative to that sum.
pub fn integrate(
    mut function: impl FnMut(f64) -> Result<f64>,
    breaks: &[f64],
    base: f64,
    tolerance: f64,
) -> Result<f64> {
    let pieces = breaks.windows(2).map(|ends| piece(&mut function, ends[0], ends[1]));
    let mut pieces = pieces.collect::<Result<Vec<_>>>()?;
    while pieces.len() < MAX_PIECES {
        let total = base + pieces.iter().map(|piece| piece.value).sum::<f64>();
        let error: f64 = pieces.iter().map(|piece| piece.error).sum();
        if error <= tolerance * total + f64::MIN_POSITIVE {
            return Ok(total);
        }
        let worst = (0..pieces.len()).max_by(|&a, &b| pieces[a].error.total_cmp(&pieces[b].error));
        let Piece { from, to, .. } = pieces.swap_remove(worst.unwrap_or(0));
        pieces.push(piece(&mut function, from, 0.5 * (from + to))?);
        pieces.push(piece(&mut function, 0.5 * (from + to), to)?);
    }
    Err(Error::NotConverged(
        "the quadrature missed its tolerance; estimate this point with outage() instead".into(),
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_rules_are_exact_to_their_degrees() {
        let high = piece(&mut |x: f64| Ok(x.powi(22)), -1.0, 1.0).unwrap();
        assert!((high.value - 2.0 / 23.0).abs() < 1e-15);
        assert!(piece(&mut |x: f64| Ok(x.powi(12)), -1.0, 1.0).unwrap().error < 1e-15);
    }

    #[test]
    fn resolves_a_singular_end_and_reports_a_divergent_one() {
        let value = integrate(|x| Ok(1e-30 / x.sqrt()), &[0.0, 1.0], 0.0, 1e-9).unwrap();
        assert!((value / 2e-30 - 1.0).abs() < 1e-8);
        assert!(integrate(|x| Ok(1.0 / x), &[0.0, 1.0], 0.0, 1e-9).is_err());
    }
}
