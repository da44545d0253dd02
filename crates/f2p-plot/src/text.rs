//! Measures and sets marked-up text, which `plotters` cannot. Lengths are in points.

use crate::{
    Font,
    fonts::{self, Face},
    markup::{self, Level},
};

const SCRIPT_SCALE: f64 = 0.72;

/// A font at a size.
#[derive(Clone, Copy)]
pub(crate) struct Type {
    pub(crate) font: Font,
    pub(crate) size: f64,
}

/// Letters of one face on one level.
struct Span {
    text: String,
    face: &'static Face,
    level: Level,
    ems: f64,
}

/// A level's scale, and its distance below the baseline in ems.
fn placement(level: Level) -> (f64, f64) {
    match level {
        Level::Base => (1.0, 0.0),
        Level::Subscript => (SCRIPT_SCALE, 0.2),
        Level::Superscript => (SCRIPT_SCALE, -0.4),
    }
}

impl Type {
    pub(crate) fn line_height(self) -> f64 {
        1.3 * self.size
    }

    fn shape(self, text: &str) -> Vec<Span> {
        let mut spans: Vec<Span> = Vec::new();
        for run in markup::runs(text) {
            for letter in run.text.chars() {
                let (face, ems) = fonts::face_of(letter, self.font, run.is_italic);
                match spans.last_mut() {
                    Some(last) if std::ptr::eq(last.face, face) && last.level == run.level => {
                        last.text.push(letter);
                        last.ems += ems;
                    }
                    _ => spans.push(Span { text: letter.into(), face, level: run.level, ems }),
                }
            }
        }
        spans
    }

    pub(crate) fn width(self, text: &str) -> f64 {
        let ems = |span: &Span| placement(span.level).0 * span.ems;
        self.size * self.shape(text).iter().map(ems).sum::<f64>()
    }

    /// Breaks `text` into lines no wider than `limit`: at spaces, and within a word that is wider.
    pub(crate) fn wrap(self, text: &str, limit: f64) -> Vec<String> {
        let mut lines: Vec<String> = Vec::new();
        for word in markup::words(text) {
            match lines.last_mut() {
                Some(line) if self.width(&format!("{line} {word}")) <= limit => {
                    *line = format!("{line} {word}");
                }
                _ if markup::has_no_markup(word) => lines.extend(self.cut(word, limit)),
                _ => lines.push(word.to_owned()),
            }
        }
        lines
    }

    fn cut(self, word: &str, limit: f64) -> Vec<String> {
        let (mut pieces, mut used) = (vec![String::new()], 0.0);
        for letter in word.chars() {
            let width = self.width(&letter.to_string());
            if used > 0.0 && used + width > limit {
                pieces.push(String::new());
                used = 0.0;
            }
            pieces.last_mut().into_iter().for_each(|piece| piece.push(letter));
            used += width;
        }
        pieces
    }

    /// The content of an SVG `text` element.
    pub(crate) fn spans(self, text: &str) -> String {
        let (mut content, mut last_drop) = (String::new(), 0.0);
        for Span { text, face, level, .. } in self.shape(text) {
            let (scale, drop) = placement(level);
            let mut attributes = String::new();
            if drop != last_drop {
                attributes += &format!(" dy=\"{:.0}\"", self.size * (drop - last_drop));
            }
            if level != Level::Base {
                attributes += &format!(" font-size=\"{:.0}\"", self.size * scale);
            }
            if face.families != fonts::upright(self.font).families {
                attributes += &format!(" font-family=\"{}\"", face.families);
            }
            if face.is_italic {
                attributes += " font-style=\"italic\"";
            }
            last_drop = drop;
            content += &match attributes.as_str() {
                "" => escape(&text),
                _ => format!("<tspan{attributes}>{}</tspan>", escape(&text)),
            };
        }
        content
    }
}

fn escape(text: &str) -> String {
    let forbidden = |c: char| c.is_control() || matches!(c, '\u{FFFE}' | '\u{FFFF}');
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace(forbidden, " ")
}
