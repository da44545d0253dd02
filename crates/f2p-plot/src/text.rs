//! Text with subscripts and superscripts, which `plotters` cannot set. Lengths are in points.

use std::sync::LazyLock;

use ttf_parser::Face;

pub(crate) const FAMILIES: &str = "'DejaVu Sans', Verdana, sans-serif";
const SCRIPT_SCALE: f64 = 0.72;
const SUBSCRIPT_DROP: f64 = 0.22;
const SUPERSCRIPT_DROP: f64 = -0.4;

static FACE: LazyLock<Option<Face<'static>>> =
    LazyLock::new(|| Face::parse(dejavu::sans::regular(), 0).ok());

/// Splits `text` into runs, each with its distance below the baseline in ems.
fn runs(mut text: &str) -> Vec<(&str, f64)> {
    let mut runs = Vec::new();
    while let Some(start) = ["_{", "^{"].iter().filter_map(|mark| text.find(mark)).min()
        && let Some((script, rest)) = text[start + 2..].split_once('}')
    {
        let drop = match text.as_bytes()[start] {
            b'_' => SUBSCRIPT_DROP,
            _ => SUPERSCRIPT_DROP,
        };
        runs.extend([(&text[..start], 0.0), (script, drop)]);
        text = rest;
    }
    runs.push((text, 0.0));
    runs.retain(|(run, _)| !run.is_empty());
    runs
}

fn scale(drop: f64) -> f64 {
    if drop == 0.0 { 1.0 } else { SCRIPT_SCALE }
}

pub(crate) fn width(text: &str, size: f64) -> f64 {
    let advance = |letter| {
        let face = FACE.as_ref()?;
        let units = face.glyph_hor_advance(face.glyph_index(letter)?)?;
        Some(f64::from(units) / f64::from(face.units_per_em()))
    };
    let ems = |run: &str| run.chars().map(|c| advance(c).unwrap_or(1.0)).sum::<f64>();
    let runs = runs(text).into_iter();
    size * runs.map(|(run, drop)| scale(drop) * ems(run)).sum::<f64>()
}

/// Breaks `text` at spaces into lines no wider than `limit`.
pub(crate) fn wrap(text: &str, size: f64, limit: f64) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_whitespace() {
        match lines.last_mut() {
            Some(line) if width(&format!("{line} {word}"), size) <= limit => {
                *line = format!("{line} {word}");
            }
            _ => lines.push(word.to_owned()),
        }
    }
    lines
}

/// The content of an SVG `text` element of font size `size`.
pub(crate) fn spans(text: &str, size: f64) -> String {
    let mut level = 0.0;
    let span = |(run, drop): (&str, f64)| {
        let step = size * (drop - std::mem::replace(&mut level, drop));
        let (size, run) = (size * scale(drop), escape(run));
        format!(r#"<tspan dy="{step:.0}" font-size="{size:.0}">{run}</tspan>"#)
    };
    match runs(text)[..] {
        [(run, 0.0)] => escape(run),
        ref runs => runs.iter().copied().map(span).collect(),
    }
}

fn escape(text: &str) -> String {
    let forbidden = |c: char| c.is_control() || matches!(c, '\u{FFFE}' | '\u{FFFF}');
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace(forbidden, " ")
}

/// `text` without its markup, in a form that a spreadsheet does not take for a formula.
pub(crate) fn csv_field(text: &str) -> String {
    let plain: String = runs(text).into_iter().map(|(run, _)| run).collect();
    let formula = plain.trim_start().starts_with(['=', '+', '-', '@']);
    if formula && plain.parse::<f64>().is_err() { format!("'{plain}") } else { plain }
}
