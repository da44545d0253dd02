//! Letters beyond ASCII as the commands that pdfLaTeX has for them, with no package but amssymb.

use unicode_normalization::UnicodeNormalization;

use crate::tex_math::{Level, command, named};

/// Each entry is a letter and the name of its command, as in [`command`].
const TEXT: &str = "ßss æae ÆAE œoe ŒOE øo ØO łl ŁL ıi ȷj §S ¶P †dag ‡ddag £pounds ©textcopyright \
    ®textregistered ™texttrademark °textdegree €texteuro ¥textyen ¢textcent •textbullet \
    ‰textperthousand ¡textexclamdown ¿textquestiondown —textemdash ‘textquoteleft ’textquoteright \
    “textquotedblleft ”textquotedblright ½textonehalf ¼textonequarter ¾textthreequarters \
    \u{a0}nobreakspace \u{2009}thinspace \u{202f}thinspace";
/// LaTeX's default fonts lack these, and those of the encoding T1 have them.
const WIDER_TEXT: &str = "ĐDJ đdj ÐDH ðdh ÞTH þth ŊNG ŋng «guillemotleft »guillemotright \
    ‹guilsinglleft ›guilsinglright „quotedblbase ‚quotesinglbase";
/// Formulas that no formula's reader needs.
const FORMULAS: &str =
    r"ℝ\mathbb{R} ℂ\mathbb{C} ℕ\mathbb{N} ℤ\mathbb{Z} ℚ\mathbb{Q} µ\mu ħ\hbar ′{}' ″{}''";

/// Each script, and the letter that it raises or lowers.
const SUPERSCRIPTS: &str = "⁰0 ¹1 ²2 ³3 ⁴4 ⁵5 ⁶6 ⁷7 ⁸8 ⁹9 ⁺+ ⁻- ⁼= ⁽( ⁾) ⁿn ⁱi ᵏk ᵀT ᴴH";
const SUBSCRIPTS: &str =
    "₀0 ₁1 ₂2 ₃3 ₄4 ₅5 ₆6 ₇7 ₈8 ₉9 ₊+ ₋- ₌= ₍( ₎) ₐa ₑe ₕh ᵢi ⱼj ₖk ₗl ₘm ₙn ₒo ₚp ᵣr ₛs ₜt ₓx";

/// Each combining mark with its command in text, and in a formula if it stands above the letter.
const ACCENTS: [(char, char, Option<&str>); 14] = [
    ('\u{300}', '`', Some("grave")),
    ('\u{301}', '\'', Some("acute")),
    ('\u{302}', '^', Some("hat")),
    ('\u{303}', '~', Some("tilde")),
    ('\u{304}', '=', Some("bar")),
    ('\u{306}', 'u', Some("breve")),
    ('\u{307}', '.', Some("dot")),
    ('\u{308}', '"', Some("ddot")),
    ('\u{30A}', 'r', Some("mathring")),
    ('\u{30B}', 'H', Some("ddot")),
    ('\u{30C}', 'v', Some("check")),
    ('\u{323}', 'd', None),
    ('\u{327}', 'c', None),
    ('\u{331}', 'b', None),
];
const OGONEK: char = '\u{328}';
const HORN: char = '\u{31B}';
const HOOK_ABOVE: char = '\u{309}';
const COMMA_BELOW: char = '\u{326}';

/// The level of a raised or lowered `letter`, and the letter in a formula.
pub(crate) fn script(letter: char) -> Option<(Level, &'static str)> {
    let raised = named(SUPERSCRIPTS, letter).map(|base| (Level::Superscript, base));
    raised.or_else(|| Some((Level::Subscript, named(SUBSCRIPTS, letter)?)))
}

/// None if pdfLaTeX cannot set `letter`.
pub(crate) fn letter(letter: char) -> Option<String> {
    let symbol = command(letter).map(|name| format!("${{\\{name}}}$"));
    symbol
        .or_else(|| Some(format!("${{{}}}$", named(FORMULAS, letter)?)))
        .or_else(|| Some(format!("{{\\{}}}", named(TEXT, letter)?)))
        .or_else(|| Some(in_wider_font(&format!("\\{}", named(WIDER_TEXT, letter)?))))
        .or_else(|| accented(letter))
}

fn in_wider_font(text: &str) -> String {
    format!("{{\\fontencoding{{T1}}\\selectfont{text}}}")
}

/// A Latin letter with marks. TeX's accents in text take a bare letter, so those above come first, and
/// a second one above is that of a formula.
fn accented(letter: char) -> Option<String> {
    let mut parts = [letter].into_iter().nfd();
    let base = parts.next()?;
    let accent = |mark: char| ACCENTS.into_iter().find(|accent| accent.0 == mark);
    let is_above =
        |mark: char| mark == HOOK_ABOVE || accent(mark).is_some_and(|own| own.2.is_some());
    let (above, others): (Vec<char>, Vec<char>) = parts.partition(|&mark| is_above(mark));
    let mut set = match base {
        'i' | 'j' if !above.is_empty() => format!("\\{base}"),
        _ if base.is_ascii_alphabetic() => base.into(),
        _ => format!("\\{}", named(TEXT, base)?),
    };
    for (place, mark) in above.into_iter().chain(others).enumerate() {
        set = match (mark, accent(mark)) {
            (OGONEK, _) => in_wider_font(&format!("\\k{{{set}}}")),
            (HORN, _) => format!("{set}\\kern-.15em'"),
            (HOOK_ABOVE, _) => format!("\\shortstack{{\\tiny ?\\\\[-.45ex]{set}}}"),
            (COMMA_BELOW, _) => format!("\\textcommabelow{{{set}}}"),
            (_, Some((_, _, Some(name)))) if place > 0 => format!("$\\{name}{{\\mbox{{{set}}}}}$"),
            (_, Some((_, name, _))) => format!("\\{name}{{{set}}}"),
            _ => return None,
        };
    }
    Some(format!("{{{set}}}"))
}
