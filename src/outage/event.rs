//! An outage as a rare event: from uniform variables to channels, and on to rates.

use super::{Condition, Input, Rule, Source};
use crate::channel::{Block, Variables, in_range};
use crate::error::Result;
use crate::parallel::Watch;
use crate::protocols::Evaluator;
use crate::rare::{Drawing, Event, Points, Sampler, Scrutiny, Shape, Tail};
use crate::streams::{BLOCK_DRAWS, Lane, Purpose, Streams};

/// One protocol's outage at one operating point, with a thread's working memory.
///
/// Its variables are the links' quantiles, and then their phases or the inputs that the protocol needs. The
/// direct link's quantile lies within its conditioned law. Measured draws have no variables.
pub struct Outage<'a> {
    source: Source<'a>,
    rule: Rule<'a>,
    strict: Box<dyn Evaluator + 'a>,
    lenient: Option<Box<dyn Evaluator + 'a>>,
    variables: Variables,
    direct: Option<usize>,
    shape: Shape,
    block: Block,
    gains: Vec<f64>,
    condition: Condition,
    given: f64,
    /// The first of the measured draws to evaluate.
    first: usize,
    /// Whether outcomes must be the rates themselves.
    needs_rates: bool,
    /// Links whose mean gains are not the network's, with their factors.
    boosts: Vec<((usize, usize), f64)>,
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
        }
    }

    /// Makes its outcomes the rates themselves.
    pub fn with_rates(self) -> Self {
        Self { needs_rates: true, ..self }
    }

    /// Moves to another operating point.
    pub fn aim(&mut self, condition: Condition) {
        self.condition = condition;
        self.given = self.source.weak_direct_link(&self.rule.facts(), condition);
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

    fn load(&mut self, points: &Points, watch: &Watch) -> Result<()> {
        let (count, snr) = (points.count(), self.condition.snr);
        self.block.set_draws(count);
        self.block.transmit_snr = snr;
        self.block.inputs.resize(self.rule.inputs().len() * count, 0.0);
        let inputs = self.rule.inputs().iter().zip(self.block.inputs.chunks_mut(count));
        for (index, (Input(_, law), values)) in (self.variables.all.len()..).zip(inputs) {
            law.gains(points.row(index), 1.0, values);
        }
        let network = match self.source {
            Source::Network(network) => network,
            Source::Measured(draws) => {
                let links = self.rule.facts().reach.links(draws.nodes());
                draws.load(&links, self.first..self.first + count, snr, &mut self.block);
                return Ok(());
            }
        };
        for (index, variable) in self.variables.all.iter().enumerate() {
            if index % 64 == 63 {
                watch.check()?;
            }
            let given = if self.direct == Some(index) { self.given } else { 1.0 };
            let gains = &mut self.gains[..count];
            network.fading(variable.drawn).gains(points.row(index), given, gains);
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
    lanes.extend(rule.inputs().iter().map(|input| Lane::Variable(input.0)));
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
        lanes,
        tails,
        monotone: facts.monotone && !facts.needs_phases,
        costly: facts.costly,
        groups,
    }
}

impl Event for Outage<'_> {
    fn shape(&self) -> &Shape {
        &self.shape
    }

    fn threshold(&self) -> f64 {
        self.condition.rate
    }

    fn evaluate(
        &mut self,
        points: &Points,
        scrutiny: Scrutiny,
        outcomes: &mut [f64],
        watch: &Watch,
    ) -> Result<u64> {
        self.load(points, watch)?;
        let evaluator = match &mut self.lenient {
            Some(lenient) if scrutiny == Scrutiny::Explored => lenient,
            _ => &mut self.strict,
        };
        if self.needs_rates {
            evaluator.rates(&self.block, outcomes, watch)
        } else {
            evaluator.compare(&self.block, self.condition.rate, outcomes, watch)
        }
    }
}
