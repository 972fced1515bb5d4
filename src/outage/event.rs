//! An outage as a rare event: from uniform variables to channels, and on to rates.

use super::{Condition, Input, Rule, Source};
use crate::channel::{Block, Fading, Variables, in_range};
use crate::error::{Error, Result};
use crate::numeric::larger;
use crate::numeric::simd::vectorized;
use crate::parallel::Watch;
use crate::protocols::Evaluator;
use crate::rare::search::Shared;
use crate::rare::{BEYOND, Drawing, Event, Points, Sampler, Shape, Tail};
use crate::streams::{BLOCK_DRAWS, Lane, Purpose, Streams};

/// The value of an unbounded variable at the odds [`BEYOND`].
const FAR_VALUE: f64 = 1e30;
/// Up to one in this many draws is few enough to be evaluated again whenever it fails.
const FEW: usize = 8;
/// The stream of a coin, which no model's variable has.
const COIN: Lane = Lane::Variable(u16::MAX as usize);
/// Rounding may leave an error probability this far below 0.
const ROUNDING: f64 = 1e-14;

/// One protocol's outage at one operating point, with a thread's working memory.
///
/// Its variables are the links' quantiles, and then their phases or the inputs that the protocol needs. The
/// direct link's quantile lies within its conditioned law. Measured draws have none of these. An error
/// is an outage too: a last variable, the coin, falls below the error probability.
pub struct Outage<'a> {
    pub source: Source<'a>,
    pub rule: Rule<'a>,
    strict: Box<dyn Evaluator + 'a>,
    lenient: Option<Box<dyn Evaluator + 'a>>,
    pub variables: Variables,
    direct: Option<usize>,
    shape: Shape,
    block: Block,
    gains: Vec<f64>,
    condition: Condition,
    given: f64,
    /// The first of the measured draws to evaluate.
    first: usize,
    /// Whether outcomes must be the rates themselves, until it is aimed anew.
    pub needs_rates: bool,
    /// Links whose mean gains are not the network's, with their factors.
    boosts: Vec<((usize, usize), f64)>,
    shared: Shared,
}

impl<'a> Outage<'a> {
    pub fn new(source: Source<'a>, rule: Rule<'a>, condition: Condition) -> Self {
        let (facts, nodes) = (rule.facts(), source.nodes());
        let variables = source.variables(rule);
        Self {
            source,
            rule,
            strict: rule.protocol().evaluator(nodes),
            lenient: match rule {
                Rule::Function { lenient, .. } => lenient.map(|lenient| lenient.evaluator(nodes)),
                _ => None,
            },
            direct: variables.of((0, nodes - 1)),
            shape: shape(&variables, rule, nodes),
            variables,
            block: Block::new(nodes, BLOCK_DRAWS, facts.needs_phases),
            gains: vec![0.0; BLOCK_DRAWS],
            condition,
            given: source.weak_direct_link(&facts, condition),
            first: 0,
            needs_rates: false,
            boosts: Vec::new(),
            shared: Shared::default(),
        }
    }

    /// Makes it share its searches with the other points of a curve.
    pub fn sharing(self, shared: Shared) -> Self {
        Self { shared, ..self }
    }

    /// Moves to another operating point.
    pub fn aim(&mut self, condition: Condition) {
        (self.condition, self.needs_rates) = (condition, false);
        self.boost(Vec::new());
    }

    /// Its operating point.
    pub fn condition(&self) -> Condition {
        self.condition
    }

    /// The law of a network's variable.
    pub fn law(&self, variable: usize) -> &'a Fading {
        let Source::Network(network) = self.source else { unreachable!("it has no variables") };
        network.fading(self.variables.all[variable].drawn)
    }

    /// Whether a variable is that of the direct link.
    pub fn is_direct(&self, variable: usize) -> bool {
        self.direct == Some(variable)
    }

    /// From now on, multiplies the mean gains of these links of a network by their factors.
    pub fn boost(&mut self, boosts: Vec<((usize, usize), f64)>) {
        let direct = boosts.iter().find(|boost| boost.0 == (0, self.source.nodes() - 1));
        let snr = self.condition.snr * direct.map_or(1.0, |boost| boost.1);
        self.given =
            self.source.weak_direct_link(&self.rule.facts(), Condition { snr, ..self.condition });
        self.boosts = boosts;
    }

    /// The probability of the event that draws are conditioned on.
    pub fn given(&self) -> f64 {
        self.given
    }

    /// A sampler of the right size.
    pub fn sampler(&self) -> Sampler {
        Sampler::new(self.shape.lanes.len())
    }

    /// Takes the estimate's draws from the start of `block` up to the draw `end`, and returns how
    /// many are not certified.
    pub fn draw(
        &mut self,
        sampler: &mut Sampler,
        drawing: &Drawing,
        (seed, block): (u64, u64),
        end: u64,
        watch: &Watch,
    ) -> Result<u64> {
        let first = block * BLOCK_DRAWS as u64;
        self.first = first as usize;
        let count = (end - first).min(BLOCK_DRAWS as u64) as usize;
        sampler.draw(
            self,
            drawing,
            Streams { seed, purpose: Purpose::Estimate, block },
            count,
            watch,
        )
    }

    fn outcomes(
        &mut self,
        points: &Points,
        is_lenient: bool,
        outcomes: &mut [f64],
        watch: &Watch,
    ) -> Result<u64> {
        let evaluator = self.lenient.as_mut().filter(|_| is_lenient).unwrap_or(&mut self.strict);
        if let Some(coin) = self.shape.coin {
            evaluator.rates(&self.block, outcomes, watch)?;
            vectorized!(for (outcome, odds) in outcomes.iter_mut().zip(points.row(coin)) {
                // A draw without a probability fails, like one without a rate.
                let chance = if *outcome < -ROUNDING { 1.0 } else { larger(*outcome, 0.0) };
                *outcome = odds / (1.0 + odds) / chance;
            });
            Ok(0)
        } else if self.needs_rates {
            evaluator.rates(&self.block, outcomes, watch)
        } else {
            evaluator.compare(&self.block, self.condition.rate, outcomes, watch)
        }
    }

    fn explore_once(&mut self, points: &Points, snr: f64, watch: &Watch) -> Result<Vec<f64>> {
        let mut outcomes = vec![0.0; points.count()];
        if !outcomes.is_empty() {
            watch.check()?;
            self.load(points, snr, watch)?;
            self.outcomes(points, true, &mut outcomes, watch)?;
        }
        Ok(outcomes)
    }

    /// Evaluates failing draws again, since a failure that does not repeat proves that a function is
    /// random. Where they are many it takes those without any rate, as a lost packet has none.
    fn confirm(
        &mut self,
        points: &Points,
        snr: f64,
        outcomes: &[f64],
        watch: &Watch,
    ) -> Result<()> {
        let (target, draws) = (self.threshold(), 0..outcomes.len());
        let mut failing = Vec::from_iter(draws.filter(|&draw| outcomes[draw] < target));
        if FEW * failing.len() > outcomes.len() {
            failing.retain(|&draw| outcomes[draw] == 0.0);
        }
        let mut picked = Points::new(points.variables(), failing.len());
        picked.gather(points, &failing);
        let passes = |first: f64, second: f64| first < 0.999 * target && second >= target;
        let again = self.explore_once(&picked, snr, watch)?;
        if failing.iter().zip(again).any(|(&draw, second)| passes(outcomes[draw], second)) {
            // Rounding may depend on a draw's place in its batch, so only the same batch is proof.
            let again = self.explore_once(points, snr, watch)?;
            if outcomes.iter().zip(again).any(|(&first, second)| passes(first, second)) {
                return Err(Error::Fault(None));
            }
        }
        Ok(())
    }

    fn load(&mut self, points: &Points, snr: f64, watch: &Watch) -> Result<()> {
        let (count, is_function) = (points.count(), self.lenient.is_some());
        let values_at = |law: &Fading, odds: &[f64], given: f64, values: &mut [f64]| {
            law.gains(odds, given, values);
            if is_function
                && odds.iter().fold(false, |any, &odds| any | (odds == BEYOND))
                && law.support().1 == f64::INFINITY
            {
                let pairs = values.iter_mut().zip(odds).filter(|pair| *pair.1 == BEYOND);
                pairs.for_each(|(value, _)| *value = FAR_VALUE);
            }
        };
        self.block.set_draws(count);
        self.block.transmit_snr = snr;
        self.block.inputs.resize(self.rule.inputs().len() * count, 0.0);
        let inputs = self.rule.inputs().iter().zip(self.block.inputs.chunks_mut(count));
        for (index, (Input { law, .. }, values)) in (self.variables.all.len()..).zip(inputs) {
            values_at(law, points.row(index), 1.0, values);
        }
        let network = match self.source {
            Source::Network(network) => network,
            Source::Measured(draws) => {
                let links = self.rule.protocol().links(draws.nodes());
                draws.load(&links, self.first..self.first + count, snr, &mut self.block);
                return Ok(());
            }
        };
        for (index, variable) in self.variables.all.iter().enumerate() {
            if index % 64 == 63 {
                watch.check()?;
            }
            let given = if self.is_direct(index) { self.given } else { 1.0 };
            let gains = &mut self.gains[..count];
            values_at(network.fading(variable.drawn), points.row(index), given, gains);
            variable.write(network, gains, snr, &mut self.block);
            if self.block.has_phases() {
                variable
                    .write_phases(points.row(self.variables.all.len() + index), &mut self.block);
            }
        }
        for &((from, to), factor) in &self.boosts {
            self.block.link_mut(from, to).iter_mut().for_each(|snr| *snr = in_range(*snr * factor));
        }
        Ok(())
    }
}

/// What a network tells of its variables: the direct link acts on all relays, and each relay's hops
/// act together.
fn shape(variables: &Variables, rule: Rule, nodes: usize) -> Shape {
    let (facts, gains) = (rule.facts(), variables.all.len());
    let drawn = variables.all.iter().map(|variable| variable.drawn);
    let mut lanes: Vec<_> = drawn.clone().map(Lane::Gain).collect();
    lanes.extend(drawn.filter(|_| facts.needs_phases).map(Lane::Phase));
    lanes.extend(rule.inputs().iter().map(|input| Lane::Variable(input.number)));
    let inputs = rule.inputs().iter().zip(lanes.len() - rule.inputs().len()..);
    let mut arrays = vec![0; lanes.len() - rule.inputs().len()];
    arrays.extend(rule.inputs().iter().map(|input| input.array.map_or(0, |first| 1 + first)));
    let coin = rule.gives_errors().then_some(lanes.len());
    lanes.extend(coin.map(|_| COIN));
    arrays.resize(lanes.len(), 0);
    let tail = |index| if index < gains { Tail::Lower } else { Tail::Idle };
    let tails = matches!(rule, Rule::BuiltIn(_)).then(|| (0..lanes.len()).map(tail).collect());
    let direct = [variables.of((0, nodes - 1)), None];
    let outer = [direct].into_iter().chain(variables.hops(nodes));
    let mut groups: Vec<_> = outer.filter(|&group| group != [None; 2]).collect();
    let grouped = groups.concat();
    groups.extend(
        (0..lanes.len())
            .map(Some)
            .filter(|other| !grouped.contains(other))
            .map(|other| [other, None]),
    );
    Shape {
        powers: inputs.filter(|(input, _)| input.is_power).map(|(_, index)| index).collect(),
        arrays,
        lanes,
        tails,
        monotone: facts.monotone && !facts.needs_phases,
        costly: facts.costly,
        groups,
        coin,
    }
}

impl Event for Outage<'_> {
    fn shape(&self) -> &Shape {
        &self.shape
    }

    fn threshold(&self) -> f64 {
        self.shape.coin.map_or(self.condition.rate, |_| 1.0)
    }

    fn snr(&self) -> f64 {
        self.condition.snr
    }

    fn shared(&self) -> Shared {
        self.shared.clone()
    }

    fn evaluate(&mut self, points: &Points, outcomes: &mut [f64], watch: &Watch) -> Result<u64> {
        self.load(points, self.condition.snr, watch)?;
        self.outcomes(points, false, outcomes, watch)
    }

    fn explore(&mut self, points: &Points, snr: f64, watch: &Watch) -> Result<Vec<f64>> {
        let outcomes = self.explore_once(points, snr, watch)?;
        if self.lenient.is_some() && !self.needs_rates {
            self.confirm(points, snr, &outcomes, watch)?;
        }
        Ok(outcomes)
    }
}
