//! The markup of labels and captions, and its translation to other formats.
//!
//! `_{…}` is a subscript and `^{…}` a superscript. A formula comes only from [`math`], so a `$` or
//! a backslash in someone's text is always printed as it stands.
//!
//! ```
//! use f2p_plot::markup::{latex, math, plain};
//!
//! let label = format!("$5 for {}", math(r"\lambda_i \le 2"));
//! assert_eq!(plain(&label), "$5 for λi ≤ 2");
//! assert_eq!(latex(&label), r"\${}5 for ${\lambda_i \le 2}$");
//! ```

use unicode_normalization::UnicodeNormalization;

pub use crate::tex_math::Level;
use crate::tex_math::{self, command, is_small_greek};
use crate::tex_text;

// Unicode sets these code points aside for a program's internal use.
const FORMULA_START: char = '\u{FDD0}';
const FORMULA_END: char = '\u{FDD1}';
/// Prints nothing; it parts a `^` from a `{`.
const SEPARATOR: char = '\u{FDD2}';
const MARKS: [char; 3] = [FORMULA_START, FORMULA_END, SEPARATOR];

/// Marks a LaTeX formula, given without its `$`, for use inside any text. LaTeX gets it as it is.
/// Other formats get its letters, symbols and scripts on one line.
pub fn math(formula: &str) -> String {
    let formula = formula.replace(MARKS, "").replace(char::is_control, " ");
    format!("{FORMULA_START}{formula}{FORMULA_END}")
}

/// Marks `text` so that nothing in it but a subscript is markup.
pub fn prose(text: &str) -> String {
    text.replace(MARKS, "").replace("^{", &format!("^{SEPARATOR}{{"))
}

/// Letters that are set alike.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Run {
    /// The letters, without markup.
    pub text: String,
    /// Where they stand.
    pub level: Level,
    /// Whether they are symbols, which are set in italics.
    pub is_italic: bool,
}

enum Piece<'a> {
    Text(&'a str, Level),
    Formula(&'a str),
}

fn pieces(mut text: &str) -> Vec<Piece<'_>> {
    let mut pieces = Vec::new();
    while let Some((before, rest)) = text.split_once(FORMULA_START)
        && let Some((formula, after)) = rest.split_once(FORMULA_END)
    {
        push_scripts(before, &mut pieces);
        pieces.push(Piece::Formula(formula));
        text = after;
    }
    push_scripts(text, &mut pieces);
    pieces
}

fn push_scripts<'a>(mut text: &'a str, pieces: &mut Vec<Piece<'a>>) {
    while let Some(start) = ["_{", "^{"].iter().filter_map(|mark| text.find(mark)).min()
        && let Some((script, rest)) = text[start + 2..].split_once('}')
    {
        let level =
            if text[start..].starts_with('_') { Level::Subscript } else { Level::Superscript };
        pieces.extend([Piece::Text(&text[..start], Level::Base), Piece::Text(script, level)]);
        text = rest;
    }
    pieces.push(Piece::Text(text, Level::Base));
}

/// Splits marked-up text into runs. Small Greek letters and scripts of one letter are symbols.
pub fn runs(text: &str) -> Vec<Run> {
    let letters = pieces(text).into_iter().flat_map(|piece| match piece {
        Piece::Formula(formula) => tex_math::letters(formula),
        Piece::Text(text, level) => {
            let is_index = level != Level::Base && text.len() == 1;
            let is_symbol = |c: char| is_small_greek(c) || is_index && c.is_ascii_alphabetic();
            text.chars().map(|letter| (letter, level, is_symbol(letter))).collect()
        }
    });
    let mut runs: Vec<Run> = Vec::new();
    for (letter, level, is_italic) in letters.filter(|letter| !MARKS.contains(&letter.0)) {
        match runs.last_mut() {
            Some(run) if (run.level, run.is_italic) == (level, is_italic) => run.text.push(letter),
            _ => runs.push(Run { text: letter.into(), level, is_italic }),
        }
    }
    runs
}

/// `text` without its markup.
pub fn plain(text: &str) -> String {
    runs(text).into_iter().map(|run| run.text).collect()
}

/// `text` without its markup, in a form that a spreadsheet does not take for a formula.
pub fn csv_field(text: &str) -> String {
    let plain = plain(text);
    let formula = plain.trim_start().starts_with(['=', '+', '-', '@']);
    if formula && plain.parse::<f64>().is_err() { format!("'{plain}") } else { plain }
}

/// Whether `word` may be cut between any two letters.
pub(crate) fn has_no_markup(word: &str) -> bool {
    !word.contains(MARKS) && !word.contains(['{', '}'])
}

/// The parts of `text` between which a line may break.
pub(crate) fn words(text: &str) -> impl Iterator<Item = &str> {
    let mut in_formula = false;
    let is_break = move |letter: char| {
        in_formula = letter == FORMULA_START || in_formula && letter != FORMULA_END;
        letter.is_whitespace() && !in_formula
    };
    text.split(is_break).filter(|word| !word.is_empty())
}

/// `text` as it must be written for LaTeX to print it unchanged. It is ASCII, apart from formulas and
/// the letters that pdfLaTeX cannot set, such as Cyrillic or Chinese ones.
pub fn latex(text: &str) -> String {
    let convert = |piece| match piece {
        Piece::Formula(formula) => format!("${{{formula}}}$"),
        Piece::Text(text, level) => {
            let escaped = latex_letters(text);
            let (mark, name) = match level {
                Level::Base => return escaped,
                Level::Subscript => ('_', "sub"),
                Level::Superscript => ('^', "super"),
            };
            let is_number = text.chars().all(|c| c.is_ascii_digit() || c == '−');
            match text.chars().collect::<Vec<_>>()[..] {
                [single] if single.is_ascii_alphabetic() || command(single).is_some() => {
                    format!("${mark}{{{}}}$", escaped.trim_matches('$'))
                }
                _ if is_number => format!("${mark}{{{}}}$", text.replace('−', "-")),
                _ => format!("\\text{name}script{{{escaped}}}"),
            }
        }
    };
    pieces(text).into_iter().map(convert).collect::<String>().replace("$$", "{}")
}

/// TeX would join neighbouring dashes into a longer one.
fn latex_letters(text: &str) -> String {
    let level = |letter: &char| tex_text::script(*letter).map(|script| script.0);
    let convert = |letters: &[char]| {
        let scripts = letters.iter().filter_map(|&letter| Some(tex_text::script(letter)?.1));
        match level(&letters[0]) {
            Some(Level::Subscript) => format!("$_{{{}}}$", scripts.collect::<String>()),
            Some(_) => format!("$^{{{}}}$", scripts.collect::<String>()),
            None => latex_letter(letters[0]),
        }
    };
    let letters = Vec::from_iter(text.nfc());
    let parts = letters.chunk_by(|x, y| level(x).is_some() && level(x) == level(y));
    parts.map(convert).fold(String::new(), |line, next| {
        let joint = if line.ends_with('-') && next.starts_with('-') { "{}" } else { "" };
        line + joint + &next
    })
}

fn latex_letter(letter: char) -> String {
    match letter {
        '#' | '$' | '%' | '&' | '_' => format!("\\{letter}{{}}"),
        '{' | '}' => format!("$\\{letter}$"),
        // At the start of a table's row, these would be arguments of the line break before it.
        '[' | ']' | '*' => format!("{{{letter}}}"),
        '\\' => r"$\backslash$".into(),
        '~' => r"\textasciitilde{}".into(),
        '^' => r"\textasciicircum{}".into(),
        '`' => r"\textasciigrave{}".into(),
        '<' | '>' | '|' => format!("${letter}$"),
        '"' => "''".into(),
        '−' => "$-$".into(),
        '–' => "--".into(),
        _ if MARKS.contains(&letter) => String::new(),
        _ if letter.is_control() => " ".into(),
        _ if letter.is_ascii() => letter.into(),
        _ => tex_text::letter(letter).unwrap_or_else(|| letter.into()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_is_never_a_command() {
        assert_eq!(latex("τ_{r} of F_{2}P"), r"${\tau}{}_{r}$ of F$_{2}$P");
        assert_eq!(
            latex("\\end{x}\n5% & $a_b$"),
            r"$\backslash$end$\{$x$\}$ 5\%{} \&{} \${}a\_{}b\${}"
        );
        assert_eq!(latex("--tol 1–2 ?`"), r"-{}-tol 1--2 ?\textasciigrave{}");
        assert_eq!(plain(&prose(&format!("x^{{2}} {}", math(r"\tau")))), r"x^{2} \tau");
    }

    #[test]
    fn only_a_foreign_script_stays_beyond_ascii() {
        assert_eq!(latex("10⁻⁸ λₘ ℏ"), r"10$^{-8}$ ${\lambda}{}_{m}$ ${\hbar}$");
        assert_eq!(latex("Łí o\u{30B} ặ"), r"{\L}{\'{\i}} {\H{o}} {\d{\u{a}}}");
        assert!(
            latex("Nguyễn Đặng Hải Dương, Wałęsa, Ștefan, 3 Å, 5 µm, 20 °C, “x′ ∈ ℝ”").is_ascii()
        );
        assert_eq!(latex("Чебышёв"), "Чебышёв");
    }

    #[test]
    fn a_formula_reads_as_one_line() {
        for (formula, line) in [
            (r"\|Ax-\lambda x\|_2", "‖Ax − λx‖2"),
            (r"\frac{b-a}{2}", "(b − a)/2"),
            (r"-\log_{10} \tau_\mathrm{max}", "−log10τmax"),
            (&"{".repeat(100_000), ""),
        ] {
            assert_eq!(plain(&math(formula)), line);
        }
    }
}
