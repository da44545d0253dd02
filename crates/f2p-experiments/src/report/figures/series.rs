//! Parts a figure's rows into panels and named series, and gives each series its look.

use f2p_plot::{Color, Dash, Figure, Layer, Marker};

use super::captioned::Captioned;
use crate::spec::{self, MethodName, Panels, Quantity};
use crate::store::results::Results;
use crate::store::row::Row;

/// More curves than the palette has colours cannot be told apart.
pub(super) const MOST_SERIES: usize = 6;

pub(super) const NOT_CONVERGED: &str = "not converged";

/// The settings that an axis of this quantity shows, and that a name can therefore leave out.
pub(super) fn varied(axis: Quantity) -> Vec<Quantity> {
    match axis {
        Quantity::RadiusDensity => vec![Quantity::Radius],
        Quantity::N => vec![Quantity::Matrix],
        _ if axis.is_count_sought() || axis == Quantity::Target => {
            vec![Quantity::Interval, Quantity::NumOut]
        }
        _ if axis.is_setting() => vec![axis, Quantity::named(&format!("options.{}", axis.name()))],
        _ => vec![Quantity::Interval],
    }
}

pub(super) struct Panel<'a> {
    /// None for a figure of one plain panel.
    pub title: Option<String>,
    /// Each row with the name of its series.
    pub rows: Vec<(String, &'a Row)>,
}

/// The panels that `asked` names. What the titles or the settings in `known` say, the series'
/// names leave out.
pub(super) fn panels<'a>(
    asked: Option<&Panels>,
    rows: &[&'a Row],
    known: &[Quantity],
) -> Vec<Panel<'a>> {
    let mut groups: Vec<Vec<&Row>> = Vec::new();
    match asked {
        None => groups.push(rows.to_vec()),
        Some(Panels::Cases(lists)) => {
            let of_case = |&case: &usize| rows.iter().copied().filter(move |row| row.case == case);
            groups.extend(lists.iter().map(|cases| cases.iter().flat_map(of_case).collect()));
        }
        Some(Panels::By(setting)) => {
            for &row in rows {
                match groups.iter_mut().find(|group| setting.of(group[0]) == setting.of(row)) {
                    Some(group) => group.push(row),
                    None => groups.push(vec![row]),
                }
            }
        }
    }
    groups.retain(|group| !group.is_empty());
    let is_constant = |setting: &Quantity| {
        asked.is_some()
            && groups
                .iter()
                .all(|group| group.iter().all(|row| setting.of(row) == setting.of(group[0])))
    };
    let constant: Vec<Quantity> =
        Quantity::settings_of(rows).into_iter().filter(is_constant).collect();
    let firsts: Vec<&Row> = groups.iter().map(|group| group[0]).collect();
    let titles = match asked {
        Some(&Panels::By(setting)) if setting != Quantity::Case => {
            firsts.iter().map(|row| setting.phrase(row)).collect()
        }
        _ => Quantity::names_among(&firsts, &[], &constant),
    };
    let mut names = Quantity::names(&groups.concat(), &[known, &constant].concat()).into_iter();
    let panel = |(group, title): (&Vec<&'a Row>, String)| Panel {
        title: asked.map(|_| title),
        rows: group.iter().map(|&row| (names.next().unwrap_or_default(), row)).collect(),
    };
    groups.iter().zip(titles).map(panel).collect()
}

/// A name in the legend, and how its curves look in every panel.
pub(super) struct Series {
    pub name: String,
    pub color: Color,
    /// The place of its pattern in [`Dash::nth`].
    pub dash: usize,
    pub marker: Marker,
}

impl Series {
    /// A method's own look, which it has in every figure. The methods that a study adds share one.
    pub(super) fn of(method: MethodName) -> Self {
        let (color, dash, marker) = match method {
            MethodName::F2P => (Color::Blue, 0, Marker::Star),
            MethodName::FEAST => (Color::Red, 1, Marker::Circle),
            MethodName::FEAST2 => (Color::Ochre, 2, Marker::Plus),
            MethodName::AUTO => (Color::Black, 3, Marker::Diamond),
            _ => (Color::Green, 4, Marker::Square),
        };
        Self { name: String::new(), color, dash, marker }
    }

    pub(super) fn line(&self, label: &str, points: Vec<(f64, f64)>) -> Layer {
        Layer::line(label, points).color(self.color).dash(Dash::nth(self.dash)).marker(self.marker)
    }

    /// A line through the medians of `(x, [least, median, largest])`, over a band where they differ.
    pub(super) fn median_and_band(&self, label: &str, spreads: &[(f64, [f64; 3])]) -> Vec<Layer> {
        let band = spreads.iter().map(|&(x, [least, _, largest])| (x, least, largest));
        let has_band = band.clone().any(|(_, least, largest)| least < largest);
        let band = has_band.then(|| Layer::envelope("", band).color(self.color));
        let medians = spreads.iter().map(|&(x, [_, median, _])| (x, median)).collect();
        band.into_iter().chain([self.line(label, medians)]).collect()
    }

    pub(super) fn markers(&self, label: &str, points: Vec<(f64, f64)>) -> Layer {
        Layer::markers(label, points).color(self.color).marker(self.marker)
    }
}

/// The series of `panels`, in as many figures as keep them apart.
fn in_figures(panels: &[Panel], markers: &[spec::Marker]) -> Vec<Vec<Series>> {
    let mut named: Vec<(&String, MethodName)> = Vec::new();
    for (name, row) in panels.iter().flat_map(|panel| &panel.rows) {
        if named.iter().all(|seen| seen.0 != name) {
            named.push((name, row.parameters.method));
        }
    }
    let figures = named.len().div_ceil(MOST_SERIES).max(1);
    named.chunks(named.len().div_ceil(figures).max(1)).map(|named| looks(named, markers)).collect()
}

/// A method's first series has the method's own look. Its further series differ by dash and
/// marker, and by colour too unless other methods share the figure. Added methods take the
/// colours that the others leave.
fn looks(named: &[(&String, MethodName)], markers: &[spec::Marker]) -> Vec<Series> {
    // Those that belong to no method come first.
    const COLORS: [Color; MOST_SERIES] =
        [Color::Sky, Color::Green, Color::Black, Color::Ochre, Color::Red, Color::Blue];
    const MARKERS: [Marker; MOST_SERIES] = [
        Marker::Square,
        Marker::Triangle,
        Marker::Cross,
        Marker::Dot,
        Marker::Diamond,
        Marker::Circle,
    ];
    let is_one_method = named.iter().all(|other| other.1 == named[0].1);
    let is_free = |color: &Color| named.iter().all(|other| Series::of(other.1).color != *color);
    let series = |(index, &(name, method)): (usize, &(&String, MethodName))| {
        let is_kin = |other: MethodName| other == method || other.is_added() && method.is_added();
        let variant = named[..index].iter().filter(|other| is_kin(other.1)).count();
        let own = Series::of(method);
        let spare = variant.checked_sub(1);
        let color = match spare {
            Some(place) if method.is_added() => {
                COLORS.into_iter().filter(is_free).nth(place).unwrap_or(own.color)
            }
            _ => spare_look(COLORS, own.color, spare.filter(|_| is_one_method)),
        };
        let marker = spare_look(MARKERS, own.marker, spare);
        let marker = markers.get(index).map_or(marker, |&chosen| convert(chosen));
        Series { name: name.clone(), color, dash: own.dash + variant, marker }
    };
    named.iter().enumerate().map(series).collect()
}

/// The one at `place` among those of `all` that are not `own`, or else `own`.
fn spare_look<T: Copy + PartialEq>(all: [T; MOST_SERIES], own: T, place: Option<usize>) -> T {
    place.and_then(|place| all.into_iter().filter(|&look| look != own).nth(place)).unwrap_or(own)
}

fn convert(marker: spec::Marker) -> Marker {
    match marker {
        spec::Marker::Circle => Marker::Circle,
        spec::Marker::Plus => Marker::Plus,
        spec::Marker::Star => Marker::Star,
        spec::Marker::Square => Marker::Square,
        spec::Marker::Triangle => Marker::Triangle,
        spec::Marker::Diamond => Marker::Diamond,
        spec::Marker::Cross => Marker::Cross,
        spec::Marker::Dot => Marker::Dot,
    }
}

/// Draws one figure for each few series, numbered if there are several. `layers` draws the rows
/// of one series in one panel.
pub(super) fn draw(
    panels: &[Panel],
    markers: &[spec::Marker],
    captioned: impl Fn(Figure, &[&Row]) -> Captioned,
    frame: &Figure,
    layers: impl Fn(&Series, &[&Row]) -> Vec<Layer>,
) -> Vec<Captioned> {
    let figures = in_figures(panels, markers);
    let draw = |(index, all): (usize, &Vec<Series>)| {
        let (mut figure, mut shown) = (frame.clone(), Vec::new());
        let is_shown = |panel: &&Panel| {
            panel.rows.iter().any(|row| all.iter().any(|series| series.name == row.0))
        };
        for panel in panels.iter().filter(is_shown) {
            figure = panel.title.iter().fold(figure, Figure::panel);
            for series in all {
                let rows: Vec<&Row> =
                    panel.rows.iter().filter(|row| row.0 == series.name).map(|row| row.1).collect();
                if !rows.is_empty() {
                    figure = figure.layers(layers(series, &rows));
                    shown.extend(rows);
                }
            }
        }
        let mut captioned = captioned(figure, &shown);
        if figures.len() > 1 {
            captioned.name += &format!("-{}", index + 1);
        }
        captioned
    };
    figures.iter().enumerate().map(draw).collect()
}

/// What a caption says of the seeds behind `rows`.
pub(super) fn seeds_note(results: &Results, rows: &[&Row]) -> String {
    match rows.iter().map(|row| results.seeds_of(row).len()).max() {
        Some(seeds @ 2..) => {
            format!(" A line is the median of {seeds} seeds, and its band their range.")
        }
        _ => String::new(),
    }
}
