//! How the baselines have moved.

use std::collections::{BTreeMap, BTreeSet};

use f2p_plot::markup::prose;
use f2p_plot::{Axis, Color, Dash, Figure, Layer, Marker, Style};

use super::captioned::Captioned;
use crate::judge::history::{Blessing, Entry, History, Reading};

/// The latest so many blessings of a baseline are drawn.
const MOST_COMMITS: usize = 10;
const MOST_PANELS: usize = 16;

type Measure = fn(&Entry) -> [Option<f64>; 2];

/// Each error's name and look, and how to read it with its limit.
const ERRORS: [(&str, Color, Marker, Dash, Measure); 2] = [
    ("τ_{r}", Color::Blue, Marker::Circle, Dash::Dashed, |entry| {
        [entry.tau_r, entry.limits.tau_r]
    }),
    ("τ_{λ}", Color::Red, Marker::Triangle, Dash::Dotted, |entry| {
        [entry.tau_lambda, entry.limits.tau_lambda]
    }),
];

/// All baselines at a glance, and then the cases of each.
pub(in crate::report) fn history(history: &History) -> Vec<Captioned> {
    let names = history.names();
    if names.is_empty() {
        return Vec::new();
    }
    let mut drawn = vec![
        Captioned {
            name: "history-accuracy".into(),
            caption: "The accuracy of each baseline, as the geometric mean over the rows that its blessings share.".into(),
            figure: overview(history, "Geometric mean of τ_{r}", typical_errors),
        },
        Captioned {
            name: "history-time".into(),
            caption: "The time of each baseline's runs, on whichever machine blessed it. Time never fails a check.".into(),
            figure: overview(history, "Seconds", |all| all.iter().map(|blessing| blessing.seconds).collect()),
        },
    ];
    drawn.extend(names.iter().flat_map(|name| cases(name, &history.of(name))));
    drawn
}

/// The geometric mean of τ_r in each blessing that has a case of the latest, over the rows that all
/// of those have: an added case is no loss.
fn typical_errors(blessings: &[Blessing]) -> Vec<f64> {
    let kept = |blessing: &'_ Blessing| {
        Vec::from_iter(blessing.rows.iter().filter(|entry| !entry.is_dropped).cloned())
    };
    let all = Vec::from_iter(blessings.iter().map(kept).filter(|entries| !entries.is_empty()));
    let readings = all
        .iter()
        .map(|entries| BTreeSet::from_iter(entries.iter().filter_map(|entry| entry.reading)));
    let shared = readings.filter(|own| !own.is_empty()).reduce(|x, y| &x & &y).unwrap_or_default();
    let mean = |entries: &Vec<Entry>| {
        let counts = |entry: &&Entry| {
            shared.is_empty() || entry.reading.is_none_or(|own| shared.contains(&own))
        };
        let logarithms = entries
            .iter()
            .filter(counts)
            .filter_map(|entry| entry.tau_r)
            .map(|tau| tau.max(f64::EPSILON).ln());
        (logarithms.clone().sum::<f64>() / logarithms.count() as f64).exp()
    };
    all[if shared.is_empty() { all.len().saturating_sub(1) } else { 0 }..]
        .iter()
        .map(mean)
        .collect()
}

fn overview(history: &History, axis: &str, measure: fn(&[Blessing]) -> Vec<f64>) -> Figure {
    let (names, mut latest, mut earlier) = (history.names(), Vec::new(), Vec::new());
    for (y, name) in (0..).map(f64::from).zip(&names) {
        earlier.extend(measure(&history.of(name)).into_iter().map(|value| (value, y)));
        latest.extend(earlier.pop());
    }
    let earlier = (!earlier.is_empty()).then(|| Layer::markers("earlier blessings", earlier));
    Figure::new(Axis::log(axis), Axis::categories("", names.iter().map(|name| prose(name))))
        .layers(earlier.map(|layer| layer.marker(Marker::Circle).color(Color::Grey)))
        .layer(Layer::markers("latest blessing", latest).marker(Marker::Dot).color(Color::Blue))
}

/// Each case's longest reading at its first seed, over the blessings of one baseline.
fn cases(name: &str, blessings: &[Blessing]) -> Vec<Captioned> {
    let blessings = &blessings[blessings.len().saturating_sub(MOST_COMMITS)..];
    let mut longest: BTreeMap<(usize, usize), Reading> = BTreeMap::new();
    let latest = blessings.last().map_or(&[][..], |latest| &latest.rows);
    for reading in latest.iter().filter_map(|entry| entry.reading) {
        let kept = longest.entry((reading.case, reading.window)).or_insert(reading);
        if reading.seed == kept.seed {
            *kept = reading.max(*kept);
        }
    }
    let title = |reading: &Reading| match longest.contains_key(&(reading.case, 1)) {
        true => format!("case {}, window {}", reading.case, reading.window),
        false => format!("case {}", reading.case),
    };
    let readings: Vec<(String, Reading)> =
        longest.values().map(|reading| (title(reading), *reading)).collect();
    let file_name =
        name.replace(|letter: char| !letter.is_alphanumeric() && !"-_.".contains(letter), "_");
    let count = if blessings.len() > 1 { readings.len().div_ceil(MOST_PANELS).max(1) } else { 1 };
    let draw = |(index, readings): (usize, &[(String, Reading)])| {
        let (figure, when) = match blessings {
            [only] => (
                at_one_commit(only, readings),
                format!("at its only blessing, {}", only.provenance.revision()),
            ),
            _ => (over_commits(blessings, readings), "at each blessing".into()),
        };
        let part = if count > 1 { format!(".{}", index + 1) } else { String::new() };
        Captioned {
            name: format!("history-of-{file_name}{part}"),
            caption: format!(
                "The cases of {} {when}, with the limits above which a later check fails. An error of 0 is drawn at 1e-16.",
                prose(name)
            ),
            figure,
        }
    };
    readings.chunks(readings.len().div_ceil(count).max(1)).enumerate().map(draw).collect()
}

/// An error and its limit, or gaps.
fn read(blessing: &Blessing, reading: Reading, measure: Measure) -> [f64; 2] {
    let entry =
        blessing.rows.iter().find(|entry| entry.reading == Some(reading) && !entry.is_dropped);
    let shown = |value: Option<f64>| {
        value.map_or(f64::NAN, |value| if value == 0.0 { 1e-16 } else { value })
    };
    entry.map(measure).unwrap_or_default().map(shown)
}

fn over_commits(blessings: &[Blessing], readings: &[(String, Reading)]) -> Figure {
    let commits = blessings.iter().map(|blessing| blessing.provenance.revision());
    let width = if readings.len() > 4 { 170.0 } else { 85.0 };
    let mut figure = Figure::new(Axis::categories("Commit", commits), Axis::log("Error"))
        .style(Style::default().width_mm(width));
    for (title, reading) in readings {
        figure = figure.panel(title);
        for (name, color, marker, dash, measure) in ERRORS {
            let values = (0..)
                .map(f64::from)
                .zip(blessings.iter().map(|blessing| read(blessing, *reading, measure)));
            let limits =
                values.clone().flat_map(|(x, [_, limit])| [(x - 0.5, limit), (x + 0.5, limit)]);
            figure = figure
                .layer(
                    Layer::line(name, values.map(|(x, [error, _])| (x, error)))
                        .color(color)
                        .marker(marker),
                )
                .layer(Layer::line(format!("limit of {name}"), limits).color(color).dash(dash));
        }
    }
    figure
}

fn at_one_commit(blessing: &Blessing, readings: &[(String, Reading)]) -> Figure {
    let titles = readings.iter().map(|(title, _)| title);
    let mut figure = Figure::new(Axis::log("Error"), Axis::categories("", titles));
    for ((name, color, marker, _, measure), offset) in ERRORS.into_iter().zip([-0.2, 0.2]) {
        let places = (0..).map(|row| f64::from(row) + offset);
        let values =
            places.zip(readings.iter().map(|(_, reading)| read(blessing, *reading, measure)));
        let room = values.clone().map(|(y, [error, limit])| (y, error, limit));
        figure = figure
            .layer(Layer::x_ranges(format!("up to the limit of {name}"), room).color(color))
            .layer(
                Layer::markers(name, values.map(|(y, [error, _])| (error, y)))
                    .color(color)
                    .marker(marker),
            );
    }
    figure
}
