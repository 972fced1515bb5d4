//! Where channels come from, and what turns them into rates.

use std::sync::Arc;

use super::Condition;
use crate::channel::{Draws, Fading, Network, Variables};
use crate::error::Result;
use crate::numeric::exp_m1;
use crate::protocols::{Facts, Protocol};

/// Where channels come from.
#[derive(Clone, Copy)]
pub enum Source<'a> {
    /// Drawn at random, without end.
    Network(&'a Network),
    /// The caller's own draws, in order.
    Measured(Draws<'a>),
}

/// A protocol, with how far it can be relied on.
#[derive(Clone, Copy)]
pub enum Rule<'a> {
    /// It fails only by weak links.
    BuiltIn(&'a dyn Protocol),
    /// The caller's function.
    Function {
        /// It raises an error for a draw without a finite rate.
        strict: &'a dyn Protocol,
        /// It gives such a draw an infinite rate instead: negative, unless the rate overflowed. A
        /// function of more than one draw, or of chance, has none, and only plain draws serve it.
        lenient: Option<&'a dyn Protocol>,
        /// The variables that it reads beside the links.
        inputs: &'a [Input],
        /// Whether it gives error probabilities in place of rates.
        gives_errors: bool,
    },
}

/// One real number of a model's variables.
pub struct Input {
    /// Its place among all those of the model.
    pub number: usize,
    /// Its law.
    pub law: Arc<Fading>,
    /// The first number that plays the same part in the same array, unless the caller has been told
    /// that this array never matters.
    pub array: Option<usize>,
    /// Whether it is the power of a complex normal number, whose phase is the next input.
    pub is_power: bool,
}

impl<'a> Rule<'a> {
    /// The protocol for draws that count.
    pub fn protocol(&self) -> &'a dyn Protocol {
        match *self {
            Self::BuiltIn(protocol) | Self::Function { strict: protocol, .. } => protocol,
        }
    }

    /// Its facts.
    pub fn facts(&self) -> Facts {
        self.protocol().facts()
    }

    /// Whether it gives error probabilities in place of rates.
    pub fn gives_errors(&self) -> bool {
        matches!(self, Self::Function { gives_errors: true, .. })
    }

    /// Whether a draw's outcome depends on that draw alone, so that tasks may overlap in any order.
    pub fn is_repeatable(&self) -> bool {
        !matches!(self, Self::Function { lenient: None, .. })
    }

    /// The variables that it reads beside the links.
    pub fn inputs(&self) -> &'a [Input] {
        match self {
            Self::BuiltIn(_) => &[],
            Self::Function { inputs, .. } => inputs,
        }
    }
}

impl Source<'_> {
    /// The number of nodes.
    pub fn nodes(&self) -> usize {
        match self {
            Self::Network(network) => network.nodes(),
            Self::Measured(draws) => draws.nodes(),
        }
    }

    /// Checks that `rules` can run on these channels at transmit SNRs up to `snr`.
    pub fn admit(&self, rules: &[Rule], snr: f64) -> Result<()> {
        let mut has_phases = true;
        if let Self::Measured(draws) = self {
            draws.check(0..draws.count(), snr)?;
            has_phases = draws.has_phases();
        }
        rules.iter().try_for_each(|rule| rule.facts().admit(self.nodes(), has_phases))
    }

    /// The variables behind the links that `rule` reads. Measured draws have none.
    pub(super) fn variables(&self, rule: Rule) -> Variables {
        match self {
            Self::Network(network) => {
                Variables::new(network, &rule.protocol().links(network.nodes()))
            }
            Self::Measured(_) => Variables::default(),
        }
    }

    /// The number of uniform variables in a draw for `rule`.
    pub(super) fn variable_count(&self, rule: Rule) -> usize {
        let links = self.variables(rule).all.len();
        links * (1 + usize::from(rule.facts().needs_phases))
            + rule.inputs().len()
            + usize::from(rule.gives_errors())
    }

    /// Whether draws may be searched and weighted.
    pub(super) fn may_tilt(&self, rule: Rule) -> bool {
        matches!(self, Self::Network(_)) && !matches!(rule, Rule::Function { lenient: None, .. })
    }

    /// The probability of a direct link weak enough for an outage. Draws are conditioned on it.
    pub(super) fn weak_direct_link(&self, facts: &Facts, condition: Condition) -> f64 {
        match self {
            Self::Network(network) if facts.direct_share > 0.0 => {
                let link = (0, network.nodes() - 1);
                let threshold = exp_m1(condition.rate / facts.direct_share);
                let gain = threshold / (condition.snr * network.mean_gain(link));
                // Conditioning on a larger event is still exact, and keeps the quantiles in range.
                network.fading(link).at(gain).below.max(1e-250)
            }
            _ => 1.0,
        }
    }
}
