//! Fits a normal mixture to weighted failing draws, by stochastic expectation-maximisation.

use std::rc::Rc;

use super::{Chart, Component, NormalMixture, Regression};
use crate::rare::settings::normal::*;
use crate::rare::{DEFENSIVE_SHARE, Points};
use crate::streams::{Lane, Purpose, Streams};
use ndarray::aview1;
use rand::RngExt;

/// A weight of 1 stands for one independent draw. Neighbours in a search's draws are relatives and
/// share a failure mode, so runs of draws make the first components.
pub fn fit(chart: Chart, blocks: &[Rc<Points>], weights: &[f32]) -> NormalMixture {
    let size = chart.variables().len();
    let mut normals = Points::new(size, weights.len());
    normals.set_count(0);
    for block in blocks {
        normals.append(&chart.normals(block), &Vec::from_iter(0..block.count()));
    }
    let total: f64 = weights.iter().map(|&weight| f64::from(weight)).sum();
    let count = ((total / (DRAWS_PER_VARIABLE * size as f64)) as usize).clamp(1, MAX_COMPONENTS);
    let mut owners = Vec::from_iter((0..weights.len()).map(|draw| draw * count / weights.len()));
    let mut rng = Streams { seed: 0, purpose: Purpose::Pilot, block: 0 }.get(Lane::Choices(0));
    let (mut components, mut logs) = (Vec::new(), vec![0.0; weights.len()]);
    // The Gumbel trick draws each owner by its responsibility.
    let noise =
        Vec::from_iter((0..2 * weights.len()).map(|_| -libm::log(rng.sample(rand_distr::Exp1))));
    for _ in 0..STEPS {
        let members =
            |owner| Vec::from_iter((0..weights.len()).filter(|&draw| owners[draw] == owner));
        let members =
            (0..count).map(members).filter(|own| own.len() >= weights.len().min(3 * size + 12));
        components = members.map(|members| component(&normals, &members, weights)).collect();
        let mut best = vec![f64::MIN; weights.len()];
        for (index, component) in components.iter().enumerate() {
            component.log_ratios(&normals, &mut logs);
            for (draw, noise) in
                noise[rng.random_range(0..logs.len())..][..logs.len()].iter().enumerate()
            {
                if logs[draw] + noise > best[draw] {
                    (best[draw], owners[draw]) = (logs[draw] + noise, index);
                }
            }
        }
    }
    // Roots favour minor modes, whose shares the searches know only roughly.
    let total: f64 = components.iter().map(|component| component.share.sqrt()).sum();
    components.iter_mut().for_each(|c| c.share = (1.0 - DEFENSIVE_SHARE) * c.share.sqrt() / total);
    NormalMixture { chart, components }
}

/// Regresses each coordinate on the earlier ones by Gram-Schmidt, and keeps the terms that chance
/// does not explain.
fn component(normals: &Points, members: &[usize], weights: &[f32]) -> Component {
    let roots = Vec::from_iter(members.iter().map(|&draw| f64::from(weights[draw]).sqrt()));
    let dot = |a: &[f64], b: &[f64]| aview1(a).dot(&aview1(b));
    let share = dot(&roots, &roots);
    // Orthogonal columns, each with its square and its terms: a constant, and then the coordinates.
    let mut basis = vec![(roots.clone(), share, vec![1.0])];
    let row = |index: usize| {
        let values =
            members.iter().zip(&roots).map(|(&draw, root)| root * normals.row(index)[draw]);
        let (mut rest, mut parts) = (Vec::from_iter(values), Vec::new());
        for (column, square, _) in &basis {
            let part = dot(&rest, column) / square;
            rest.iter_mut().zip(column).for_each(|(rest, x)| *rest -= part * x);
            parts.push(part);
        }
        let square = dot(&rest, &rest).max(1e-31 * share);
        let noise = square / (share - index as f64).max(0.3 * share);
        let (mut all, mut kept, mut variance) = (vec![0.0; index + 1], vec![0.0], noise);
        for (place, ((_, square, terms), part)) in basis.iter().zip(parts).enumerate() {
            all.iter_mut().zip(terms).for_each(|(sum, term)| *sum -= part * term);
            if place == 0 || part * part * square > SIGNIFICANT * noise {
                kept.resize(terms.len(), 0.0);
                kept.iter_mut().zip(terms).for_each(|(sum, term)| *sum += part * term);
            } else {
                variance += (part * part * square - noise).max(0.0) / share;
            }
        }
        all.push(1.0);
        basis.push((rest, square, all));
        let spread = variance.sqrt();
        let spread = if spread < NARROW { WIDENING * spread } else { spread.max(1.0) };
        let intercept = kept.remove(0);
        let rounding = RESOLUTION * kept.iter().fold(1.0, |sum, slope| sum + slope.abs());
        Regression { intercept, slopes: kept, spread: spread.max(rounding) }
    };
    Component { share, rows: (0..normals.variables()).map(row).collect() }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::normal::odds_of_normal;
    use crate::rare::Density;

    #[test]
    fn a_mixture_fitted_to_draws_on_a_line_knows_its_own_draws() {
        let chart = serde_json::from_str(r#"{"powers": [], "reals": [0, 1]}"#).unwrap();
        let mut points = Points::new(2, 200);
        for draw in 0..200 {
            let place = 1e-5 * libm::sin(draw as f64);
            points.row_mut(0)[draw] = odds_of_normal(place);
            let stored = crate::numeric::normal::normal_of(points.row(0)[draw]);
            points.row_mut(1)[draw] = odds_of_normal(1e5 * stored);
        }
        let mixture = fit(chart, &[Rc::new(points.clone())], &[0.05; 200]);
        let rng = Streams { seed: 1, purpose: Purpose::Pilot, block: 0 }.get(Lane::Choices(0));
        let mut weights = vec![0.0; 200];
        mixture.tilt(&mut points, rng);
        mixture.weigh(&points, &mut weights);
        // All but the defensive share come from the line, where the true law has no mass.
        assert!(weights.iter().filter(|&&weight| weight < 1e-9).count() > 170);
    }
}
