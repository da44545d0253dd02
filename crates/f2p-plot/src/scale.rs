//! An axis fitted to data: where values fall, and where the ticks go.

use crate::axis::{Axis, Kind};

/// Keeps every difference of two coordinates finite.
const LARGEST: f64 = 1e307;
const MARGIN: f64 = 0.04;

pub(crate) struct Scale<'a> {
    axis: &'a Axis,
    /// The ends, as logarithms on a log axis.
    low: f64,
    high: f64,
    whole_numbers: bool,
}

pub(crate) struct Tick {
    /// From 0 to 1 along the axis.
    pub(crate) at: f64,
    /// `None` for a minor tick.
    pub(crate) label: Option<String>,
}

impl<'a> Scale<'a> {
    /// Fits `values`. Bars stand on the axis, so `grounded` leaves no margin below zero.
    pub(crate) fn fit(axis: &'a Axis, values: &[f64], grounded: bool) -> Self {
        let finite = || values.iter().copied().filter(|value| value.is_finite());
        let mut scale = Self {
            axis,
            low: 0.0,
            high: 1.0,
            // Cells about whole numbers have their edges halfway between them.
            whole_numbers: [0.0, 0.5]
                .iter()
                .any(|&part| finite().all(|value| value.fract() == part)),
        };
        let shown = || finite().filter_map(|value| scale.coordinate(value));
        let fixed =
            axis.range.and_then(|(low, high)| scale.coordinate(low).zip(scale.coordinate(high)));
        let data = shown().reduce(f64::min).zip(shown().reduce(f64::max));
        (scale.low, scale.high) = match (&axis.kind, fixed, data) {
            (Kind::Categories(names), ..) => (-0.5, names.len().max(1) as f64 - 0.5),
            (_, Some((low, high)), _) if distinct(low, high) => (low, high),
            (_, _, None) => (0.0, 1.0),
            (Kind::Log, _, Some((low, high))) => {
                let margin = (MARGIN * (high - low)).max(0.1);
                let (low, high) = (low - margin, high + margin);
                if high.floor() - low.ceil() >= 1.0 {
                    (low, high)
                } else {
                    (low.floor(), high.ceil())
                }
            }
            (Kind::Linear, _, Some((low, high))) => {
                let margin = match low.abs() {
                    _ if distinct(low, high) => MARGIN * (high - low),
                    size if size < 1e-290 => 1.0,
                    size => 0.1 * size,
                };
                let below = if grounded && low == 0.0 { 0.0 } else { margin };
                (low - below, high + margin)
            }
        };
        scale
    }

    fn coordinate(&self, value: f64) -> Option<f64> {
        match self.axis.kind {
            Kind::Log => (value > 0.0).then(|| value.min(f64::MAX).log10()),
            _ => (!value.is_nan()).then(|| value.clamp(-LARGEST, LARGEST)),
        }
    }

    /// Where `value` falls, with the axis from 0 to 1, or `None` for a gap.
    pub(crate) fn place(&self, value: f64) -> Option<f64> {
        let coordinate = self.coordinate(value).filter(|_| value.is_finite())?;
        Some(self.fraction(coordinate).clamp(-1e9, 1e9))
    }

    /// The nearest place on the axis, for the edge of an area or a range.
    pub(crate) fn clamp(&self, value: f64) -> Option<f64> {
        let place = self.coordinate(value).map_or(0.0, |c| self.fraction(c));
        (!value.is_nan()).then(|| place.clamp(0.0, 1.0))
    }

    fn fraction(&self, coordinate: f64) -> f64 {
        (coordinate - self.low) / self.span()
    }

    /// The value at a place on the axis: the inverse of [`place`](Self::place).
    pub(crate) fn value(&self, place: f64) -> f64 {
        let coordinate = self.low + place * self.span();
        if self.is_log() { 10f64.powf(coordinate) } else { coordinate }
    }

    pub(crate) fn is_log(&self) -> bool {
        self.axis.kind == Kind::Log
    }

    pub(crate) fn span(&self) -> f64 {
        self.high - self.low
    }

    /// Widens the axis about its middle to at least `span`.
    pub(crate) fn widen(&mut self, span: f64) {
        let extra = (span.min(LARGEST) - self.span()).max(0.0) / 2.0;
        (self.low, self.high) = (self.low - extra, self.high + extra);
    }

    /// Ticks with about `most` labels at most; categories all get theirs.
    pub(crate) fn ticks(&self, most: usize) -> Vec<Tick> {
        let rough = self.span() / most as f64;
        let marks: Vec<(f64, Option<String>)> = match &self.axis.kind {
            Kind::Categories(names) => {
                let named = names.iter().enumerate();
                named.map(|(i, n)| (i as f64, Some(n.clone()))).collect()
            }
            Kind::Log if self.high.floor() - self.low.ceil() < 1.0 => self.narrow_log_marks(),
            Kind::Log => self.log_marks(round_step(rough.max(1.0))),
            Kind::Linear => {
                let whole = self.whole_numbers && self.span() >= 1.0;
                let step = round_step(if whole { rough.max(1.0) } else { rough });
                let size = self.low.abs().max(self.high.abs());
                let mark = |value| (value, Some(number(value, step, size)));
                self.multiples(step).map(mark).collect()
            }
        };
        let ticks = marks
            .into_iter()
            .map(|(coordinate, label)| Tick { at: self.fraction(coordinate), label });
        ticks.filter(|tick| (-1e-9..=1.0 + 1e-9).contains(&tick.at)).collect()
    }

    fn log_marks(&self, step: f64) -> Vec<(f64, Option<String>)> {
        let labelled = |exponent| (exponent, Some(power_of_ten(exponent)));
        let mut marks: Vec<_> = self.multiples(step).map(labelled).collect();
        if step == 1.0 {
            for decade in self.multiples(1.0) {
                marks.extend((2..10).map(|digit| (decade + f64::from(digit).log10(), None)));
            }
        } else if step <= 5.0 {
            marks.extend(self.multiples(1.0).map(|decade| (decade, None)));
        }
        marks
    }

    /// For a fixed range that holds at most one power of ten.
    fn narrow_log_marks(&self) -> Vec<(f64, Option<String>)> {
        let mark = |decade: f64, digit: u8| {
            let power = 10f64.powf(decade);
            let value = f64::from(digit) * power;
            let is_labelled = self.span() < 0.7 || matches!(digit, 1 | 2 | 5);
            (value.log10(), is_labelled.then(|| number(value, power, value)))
        };
        let decades = self.multiples(1.0);
        decades.flat_map(|decade| (1..10).map(move |digit| mark(decade, digit))).collect()
    }

    /// The multiples of `step` that cover the axis.
    fn multiples(&self, step: f64) -> impl Iterator<Item = f64> {
        let (first, last) = ((self.low / step).floor(), (self.high / step).ceil());
        (first as i64..=last as i64).map(move |index| index as f64 * step)
    }
}

/// Whether ticks between the two can be told apart.
fn distinct(low: f64, high: f64) -> bool {
    high - low > (1e-12 * low.abs()).max(1e-295)
}

/// The smallest of 1, 2 and 5 times a power of ten that reaches `rough`.
fn round_step(rough: f64) -> f64 {
    let power = 10f64.powf(rough.log10().floor());
    let digit = [1.0, 2.0, 5.0].into_iter().find(|d| d * power >= rough);
    power * digit.unwrap_or(10.0)
}

fn power_of_ten(exponent: f64) -> String {
    format!("10^{{{}}}", exponent as i64).replace('-', "−")
}

/// `value` with just the digits that tell ticks `step` apart, on an axis that reaches `size`.
fn number(value: f64, step: f64, size: f64) -> String {
    let decimals = |step: f64| (-(step.log10() + 1e-9).floor()).max(0.0) as usize;
    let text = if (1e-3..1e5).contains(&size) {
        format!("{value:.*}", decimals(step))
    } else if value == 0.0 {
        "0".to_owned()
    } else {
        let exponent = size.log10().floor();
        let unit = 10f64.powf(exponent);
        let digits = decimals(step / unit);
        format!("{:.digits$}×{}", value / unit, power_of_ten(exponent))
    };
    text.replace('-', "−")
}
