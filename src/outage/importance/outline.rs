//! A first proposal, with a part for each way of failing that the probes found.

use super::Layout;
use super::fit::normalise;
use super::probe::{Edge, Findings, TYPICAL};
use super::proposal::{Part, Proposal, Way};
use crate::channel::Reach;

const MAX_PARTS: usize = 160;
/// A way of failing this unlikely beside the likeliest is left to the free ways and the power tails.
const LEAST_ODDS: f64 = 1e-4;
/// A proposal is incomplete if it has no room for this share of the ways of failing.
const MOST_LEFT_OUT: f64 = 0.02;

struct Candidate {
    log_probability: f64,
    part: Part,
}

impl Candidate {
    /// A part in which each relay fails as at any of `edges`, which are not empty.
    fn new(layout: &Layout, edges: &[&Edge]) -> Self {
        let (mut log_probability, mut groups) = (0.0, Vec::new());
        let likeliest =
            edges.iter().max_by(|a, b| a.log_probability().total_cmp(&b.log_probability()));
        for (group, rows) in layout.groups.iter().enumerate() {
            let sources = if group < layout.pairs {
                edges
            } else {
                likeliest.map_or(edges, std::slice::from_ref)
            };
            let mut corners: Vec<_> =
                sources.iter().map(|edge| rows.map(|row| edge.0[row] / TYPICAL)).collect();
            // At high rates two mild fades fail like one deep one, all along a curve.
            if let [first, second, both] = corners[..] {
                corners.pop();
                if both[0] > 2.0 * first[0] || both[1] > 2.0 * second[1] {
                    let between =
                        |end: [f64; 2]| [0, 1].map(|side| (end[side] * both[side]).sqrt());
                    corners.extend([both, between(first), between(second)]);
                }
            }
            let total = corners.iter().map(|corner| corner[0] * corner[1]).sum::<f64>();
            log_probability += libm::log(total.min(1.0));
            // Deep fades of the direct link weigh more than a single way can follow.
            if layout.direct == Some(rows[0]) && corners[0][0] < 1.0 {
                corners.push([corners[0][0] / 8.0, 1.0]);
            }
            let tilt =
                |share: f64| if share < 1.0 { Way::tilt_for(0.7 * TYPICAL * share) } else { 0.0 };
            let way = |corner: &[f64; 2]| Way {
                share: 0.1 + corner[0] * corner[1] / total,
                tilts: corner.map(tilt),
            };
            let ways: Vec<_> =
                std::iter::once(Way::free(0.0)).chain(corners.iter().map(way)).collect();
            if ways.iter().any(|way| way.tilts != [0.0; 2]) {
                groups.push((group, ways));
            }
        }
        Self { log_probability, part: Part { share: 0.0, groups } }
    }

    /// The logarithm of the probability times the density halfway to `edge`. It is near zero for an
    /// edge that the part serves well, and far below for one that it would seldom draw.
    fn cover(&self, layout: &Layout, edge: &Edge) -> f64 {
        let log_density = |(group, ways): &(usize, Vec<Way>)| {
            let [first, second] = layout.groups[*group].map(|row| 0.5 * edge.0[row]);
            let total: f64 = ways.iter().map(|way| way.share).sum();
            libm::log(ways.iter().map(|way| way.density(first, second)).sum::<f64>() / total)
        };
        self.log_probability + self.part.groups.iter().map(log_density).sum::<f64>()
    }
}

/// The first proposal for a protocol that reads the links within `reach`.
pub fn outline(layout: &Layout, reach: Reach, mut findings: Findings) -> Proposal {
    let probed = findings.ladder.iter().flatten().flatten().chain(&findings.inner);
    let likeliest = probed.map(Edge::log_probability).fold(f64::NEG_INFINITY, f64::max);
    let odds = |candidate: &Candidate| libm::exp(candidate.log_probability - likeliest).min(1.0);

    let (mut by_relay, mut chosen) = (Vec::new(), Vec::new());
    for rung in &findings.ladder {
        let edges: Vec<_> = rung.iter().flatten().collect();
        if !edges.is_empty() {
            let mut candidate = Candidate::new(layout, &edges);
            // No probe has shown that relays can fail in a mix of ways, so claim no more than that
            // each mix is as likely as the likeliest edge.
            let most = likeliest + layout.pairs as f64 * std::f64::consts::LN_2;
            candidate.log_probability = candidate.log_probability.min(most);
            by_relay.push(candidate);
        }
        if matches!(reach, Reach::Forward | Reach::All) {
            chosen.extend(rung[..2].iter().flatten().map(|edge| Candidate::new(layout, &[edge])));
        }
    }
    for candidates in [&mut by_relay, &mut chosen] {
        candidates.retain(|candidate| odds(candidate) >= LEAST_ODDS);
    }

    findings.inner.sort_by(|a, b| b.log_probability().total_cmp(&a.log_probability()));
    let mut left_out = 0.0;
    for edge in &findings.inner {
        let candidate = Candidate::new(layout, &[edge]);
        let needed = candidate.cover(layout, edge) - 1.0;
        // FO and the bounds use links between relays, which the parts by relay leave free.
        let mut others = chosen.iter().chain(by_relay.iter().filter(|_| reach == Reach::All));
        if odds(&candidate) < LEAST_ODDS || others.any(|other| other.cover(layout, edge) >= needed)
        {
            continue;
        }
        if chosen.len() + by_relay.len() < MAX_PARTS {
            chosen.push(candidate);
        } else {
            left_out += odds(&candidate);
        }
    }

    let complete = left_out <= MOST_LEFT_OUT * chosen.iter().map(odds).sum::<f64>();
    let mut parts = vec![Part { share: 0.0, groups: Vec::new() }];
    let shared =
        |candidate: Candidate| Part { share: odds(&candidate).sqrt().sqrt(), ..candidate.part };
    parts.extend(by_relay.into_iter().chain(chosen).map(shared));
    let mut proposal = Proposal { parts, unit: 1.0, complete };
    normalise(&mut proposal);
    proposal
}
