//! The filters of an experiment: their contours, and the functions that they give.

use f2p_plot::markup::math;
use f2p_plot::{Axis, Color, Dash, Figure, Layer, Marker};

use super::captioned::Captioned;
use super::series::MOST_SERIES;
use crate::error::Result;
use crate::spec::Quantity;
use crate::spec::{MethodName, Parameters, Rule};
use crate::store::record::round;
use crate::store::results::Results;
use crate::store::row::Row;

const SAMPLES: u32 = 400;
const CIRCLES: [&str; 2] = ["Γ_{L}", "Γ_{R}"];

pub(super) fn all(results: &Results) -> Result<Vec<Captioned>> {
    let mut distinct: Vec<&Row> = Vec::new();
    for row in results.rows.iter().filter(|row| row.parameters.has_filter()) {
        if distinct.iter().all(|other| !same_rule(&other.parameters, &row.parameters)) {
            distinct.push(row);
        }
    }
    let mut drawn = two_circles(results)?;
    if drawn.is_empty() || distinct.len() > 1 {
        for (number, rows) in (1..).zip(distinct.chunks(MOST_SERIES)) {
            let part =
                if distinct.len() > MOST_SERIES { format!("-{number}") } else { String::new() };
            drawn.push(Captioned {
                name: format!("filter-rules{part}"),
                caption: "The filter that each rule gives on one circle, scaled to (−1, 1).".into(),
                figure: results.spec.style.apply(rules(rows)?),
            });
        }
    }
    Ok(drawn)
}

fn same_rule(x: &Parameters, y: &Parameters) -> bool {
    (&x.rule, x.nodes, x.aspect, x.gap) == (&y.rule, y.nodes, y.aspect, y.gap)
}

/// The size of each filter on a logarithmic axis, where its decay outside the interval shows.
fn rules(rows: &[&Row]) -> Result<Figure> {
    const REACH: f64 = 3.0;
    let mut figure = Figure::new(
        Axis::linear(math("x")).range(-REACH, REACH),
        Axis::log(format!("Gain {}", math(r"|\rho(x)|"))).range(1e-10, 10.0),
    )
    .layer(Layer::x_band("", -1.0, 1.0));
    for (index, row) in rows.iter().enumerate() {
        let case = Parameters {
            method: MethodName::FEAST,
            interval: [-1.0, 1.0],
            ..row.parameters.clone()
        };
        let (filter, (_, constant)) = (case.filter(case.interval()?)?, case.unit_filter()?);
        let points = (0..=SAMPLES).map(|step| {
            let x = REACH * (2.0 * f64::from(step) / f64::from(SAMPLES) - 1.0);
            (round(x, 12), round((filter.eval(x) + constant).abs(), 6))
        });
        let mut settings = vec![Quantity::Rule, Quantity::Nodes, Quantity::Gap];
        settings.extend(case.aspect.map(|_| Quantity::Aspect));
        if matches!(case.rule, Rule::Poles(_) | Rule::Custom(_)) {
            settings.push(if row.label.is_some() { Quantity::Label } else { Quantity::Case });
        }
        let line = Layer::line(Quantity::label(&settings, row), points);
        figure = figure.layer(line.color(Color::nth(index)).dash(Dash::nth(index)));
    }
    Ok(figure)
}

/// The figures for the first run that has two circles.
fn two_circles(results: &Results) -> Result<Vec<Captioned>> {
    let Some(row) = results
        .rows
        .iter()
        .find(|row| matches!(row.parameters.method, MethodName::FEAST2 | MethodName::F2P))
    else {
        return Ok(Vec::new());
    };
    let case = &row.parameters;
    let setting = Quantity::label(&[Quantity::Interval, Quantity::Radius, Quantity::Nodes], row);
    Ok(vec![
        Captioned {
            name: "filter-circles".into(),
            caption: format!(
                "The two circles and their quadrature nodes for {setting}. They overlap in the interval."
            ),
            figure: results.spec.style.apply(circles(case)?),
        },
        Captioned {
            name: "filter-shape".into(),
            caption: format!(
                "The filter for {setting}: each circle's approximate projector, and their product."
            ),
            figure: results.spec.style.apply(shape(case)?),
        },
    ])
}

fn circles(case: &Parameters) -> Result<Figure> {
    let filter = case.filter(case.interval()?)?;
    let [a, b] = case.interval;
    let mut figure = Figure::new(
        Axis::linear(format!("Re {}", math("z"))),
        Axis::linear(format!("Im {}", math("z"))),
    )
    .equal_aspect();
    figure = figure.panel_height_mm(40.0).layer(Layer::x_band(math("(a, b)"), a, b));
    for (index, (circle, name)) in filter.circles().iter().zip(CIRCLES).enumerate() {
        let (color, marker) = (Color::nth(index), [Marker::Circle, Marker::Plus][index]);
        let nodes = circle.poles().iter().map(|pole| (pole.point.re, pole.point.im));
        let outline = (0..=120).map(|step| {
            let (sin, cos) = (3.0 * f64::from(step)).to_radians().sin_cos();
            let height = case.aspect.unwrap_or(1.0) * circle.radius();
            (round(circle.center() + circle.radius() * cos, 12), round(height * sin, 12))
        });
        figure = figure
            .layer(Layer::line("", outline).color(color).dash(Dash::nth(index)))
            .layer(Layer::markers(name, nodes).marker(marker).color(color));
    }
    Ok(figure)
}

/// The graph of `function` over a range.
pub(super) fn sampled([low, high]: [f64; 2], function: &dyn Fn(f64) -> f64) -> Vec<(f64, f64)> {
    let xs = (0..=SAMPLES).map(|step| low + (high - low) * f64::from(step) / f64::from(SAMPLES));
    xs.map(|x| (round(x, 12), round(function(x), 6))).collect()
}

fn shape(case: &Parameters) -> Result<Figure> {
    let filter = case.filter(case.interval()?)?;
    let [a, b] = case.interval;
    let [low, high] = case.neighbourhood();
    let points = |function: &dyn Fn(f64) -> f64| sampled([low, high], function);
    let (_, constant) = case.unit_filter()?;
    let factor = |(index, (circle, name)): (usize, (&f2p::filter::Circle, &str))| {
        Layer::line(name, points(&|x| circle.eval(x) + constant)).dash(Dash::nth(index + 1))
    };
    Ok(Figure::new(Axis::linear("λ").range(low, high), Axis::linear("Gain ρ(λ)"))
        .layer(Layer::x_band(math("(a, b)"), a, b))
        .layers(filter.circles().iter().zip(CIRCLES).enumerate().map(factor))
        .layer(Layer::line("product", points(&case.gain()?)).color(Color::Black)))
}
