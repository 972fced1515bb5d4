//! Maps the whole line onto a law's range, so that its tails are gentle curves.

/// A rising map from a place to a value. The place 0 lies in the middle of the law.
#[derive(Clone, Copy)]
pub enum Chart {
    /// `centre + scale sinh(place)`.
    Line { centre: f64, scale: f64 },
    /// `edge + scale e^place`, or with a negative scale `edge + scale e^-place`.
    Ray { edge: f64, scale: f64 },
    /// The value whose distances from the ends have the ratio `odds e^place`.
    Span { low: f64, high: f64, odds: f64 },
}

impl Chart {
    /// The logarithm of a positive value over `centre`.
    pub fn logarithmic(centre: f64) -> Self {
        Self::Ray { edge: 0.0, scale: centre }
    }

    /// For a range whose ends may be infinite.
    pub fn around((low, high): (f64, f64), [first, centre, third]: [f64; 3]) -> Self {
        match (low.is_finite(), high.is_finite()) {
            (false, false) => Self::Line { centre, scale: third - first },
            (true, false) => Self::Ray { edge: low, scale: centre - low },
            (false, true) => Self::Ray { edge: high, scale: centre - high },
            (true, true) => Self::Span { low, high, odds: (centre - low) / (high - centre) },
        }
    }

    pub fn value(self, place: f64) -> f64 {
        match self {
            Self::Line { centre, scale } => centre + scale * libm::sinh(place),
            Self::Ray { edge, scale } => edge + scale * libm::exp(scale.signum() * place),
            Self::Span { low, high, odds } => match odds * libm::exp(place) {
                odds if odds < 1.0 => low + (high - low) * odds / (1.0 + odds),
                odds => high - (high - low) / (1.0 + odds),
            },
        }
    }

    /// The derivative of [`Self::value`].
    pub fn slope(self, place: f64) -> f64 {
        match self {
            Self::Line { scale, .. } => scale * libm::cosh(place),
            Self::Ray { scale, .. } => scale.abs() * libm::exp(scale.signum() * place),
            Self::Span { low, high, odds } => {
                let odds = odds * libm::exp(place);
                (high - low) / (2.0 + odds + 1.0 / odds)
            }
        }
    }

    /// The distance from the middle at which values are a relative `gap` short of `end`, the end of
    /// the range on the side of `sign`. It is infinite if that end is 0 or infinite.
    pub fn edge(self, sign: f64, end: f64, gap: f64) -> f64 {
        let gap = (gap * end.abs()).min(1e-3 * (end - self.value(0.0)).abs());
        let distance = self.place(end - sign * gap).abs();
        if end.is_finite() && distance < 600.0 { distance } else { f64::INFINITY }
    }

    /// The inverse of [`Self::value`], which is infinite outside the range.
    pub fn place(self, value: f64) -> f64 {
        let log = |x: f64| libm::log(x.max(0.0));
        match self {
            Self::Line { centre, scale } => libm::asinh((value - centre) / scale),
            Self::Ray { edge, scale } => scale.signum() * log((value - edge) / scale),
            Self::Span { low, high, odds } => log(value - low) - log(odds * (high - value)),
        }
    }
}
