//! Parts of the real line, whose ends may coincide or cross.

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Window {
    pub lower: f64,
    pub upper: f64,
}

/// An end of a window, or the direction that leaves it there.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Side {
    Lower,
    Upper,
}

impl Side {
    pub const BOTH: [Self; 2] = [Self::Lower, Self::Upper];

    pub fn sign(self) -> f64 {
        if self == Self::Lower { -1.0 } else { 1.0 }
    }

    pub fn opposite(self) -> Self {
        if self == Self::Lower { Self::Upper } else { Self::Lower }
    }
}

/// Shift-and-invert resolves an eigenvalue to about ε times its slice's width, so a slice may be
/// only this much wider than the scale of its eigenvalues.
const WIDEST_RATIO: f64 = 100.0;

impl Window {
    pub const ALL: Self = Self { lower: f64::NEG_INFINITY, upper: f64::INFINITY };

    pub fn around(center: f64, radius: f64) -> Self {
        Self { lower: center - radius, upper: center + radius }
    }

    pub fn width(self) -> f64 {
        self.upper - self.lower
    }

    pub fn is_empty(self) -> bool {
        self.lower >= self.upper
    }

    /// Half open, like the difference of two inertia counts.
    pub fn contains(self, x: f64) -> bool {
        self.lower <= x && x < self.upper
    }

    pub fn meets(self, other: Self) -> bool {
        self.lower <= other.upper && other.lower <= self.upper
    }

    pub fn within(self, other: Self) -> Self {
        Self { lower: self.lower.max(other.lower), upper: self.upper.min(other.upper) }
    }

    pub fn end(self, side: Side) -> f64 {
        if side == Side::Lower { self.lower } else { self.upper }
    }

    pub fn with_end(self, side: Side, end: f64) -> Self {
        if side == Side::Lower { Self { lower: end, ..self } } else { Self { upper: end, ..self } }
    }

    pub fn at(self, share: f64) -> f64 {
        self.lower + share * self.width()
    }

    /// The least |x| in it.
    pub fn least_magnitude(self) -> f64 {
        self.lower.max(-self.upper).max(0.0)
    }

    /// Whether it is too wide for one shift, when no eigenvalue has a scale below `least_scale`.
    pub fn spans_scales(self, least_scale: f64) -> bool {
        self.width() > WIDEST_RATIO * self.least_magnitude().max(least_scale)
    }

    /// The point at `share` of an axis that is logarithmic beyond ±`least_scale`.
    pub fn at_logarithmic(self, share: f64, least_scale: f64) -> f64 {
        let stretch = |x: f64| ((x.abs() + least_scale).ln() - least_scale.ln()).copysign(x);
        let point = Self { lower: stretch(self.lower), upper: stretch(self.upper) }.at(share);
        ((point.abs() + least_scale.ln()).exp() - least_scale).copysign(point)
    }
}
