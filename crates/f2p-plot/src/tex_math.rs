//! Reads a LaTeX formula as a line of Unicode, for the formats that LaTeX does not set.

use std::{iter::Peekable, str::Chars};

/// Each entry is a symbol and the name of its command. The first name of a symbol is written.
const SYMBOLS: &str = "αalpha βbeta γgamma δdelta εvarepsilon ϵepsilon ζzeta ηeta θtheta ιiota \
    κkappa λlambda μmu νnu ξxi πpi ρrho σsigma τtau υupsilon φvarphi ϕphi χchi ψpsi ωomega ΓGamma \
    ΔDelta ΘTheta ΛLambda ΞXi ΠPi ΣSigma ΦPhi ΨPsi ΩOmega ×times ≤leq ≤le ≥geq ≥ge ≈approx ≠neq ≠ne \
    ±pm ∞infty ·cdot →to ∈in √surd ≪ll ≫gg ‖Vert ‖lVert ‖rVert ∼sim ℓell ∂partial ∇nabla ∑sum ∏prod \
    ∫int …ldots …dots ⟨langle ⟩rangle ⊤top ⊥perp ℏhbar ϑvartheta ςvarsigma ΥUpsilon ≡equiv ∝propto \
    ≃simeq ∓mp ÷div ⋅cdot ←leftarrow ↔leftrightarrow ⇒Rightarrow ↦mapsto ∉notin ⊂subset ⊆subseteq ∪cup \
    ∩cap ∅emptyset ∀forall ∃exists ⊗otimes ⊕oplus ∘circ ⌊lfloor ⌋rfloor ⌈lceil ⌉rceil";
const SPACED: &str = "=<>≤≥≈≠→∈≪≫∼+−×±";
/// Deeper groups are read as if they had no braces.
const MOST_DEPTH: usize = 32;

/// Where a letter stands on its line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Level {
    /// On the baseline.
    Base,
    /// Below it.
    Subscript,
    /// Above it.
    Superscript,
}

/// A letter, its level, and whether it is italic.
pub(crate) type Letter = (char, Level, bool);

fn entries(table: &'static str) -> impl Iterator<Item = (char, &'static str)> {
    table.split(' ').filter_map(|entry| {
        let mut letters = entry.chars();
        Some((letters.next()?, letters.as_str()))
    })
}

/// The name of the command that sets `symbol`.
pub(crate) fn command(symbol: char) -> Option<&'static str> {
    named(SYMBOLS, symbol)
}

/// What follows `symbol` in a `table` that is laid out as [`SYMBOLS`] is.
pub(crate) fn named(table: &'static str, symbol: char) -> Option<&'static str> {
    entries(table).find(|entry| entry.0 == symbol).map(|entry| entry.1)
}

pub(crate) fn is_small_greek(letter: char) -> bool {
    matches!(letter, 'α'..='ω' | 'ϵ' | 'ϕ')
}

pub(crate) fn letters(formula: &str) -> Vec<Letter> {
    let mut reader = Reader { rest: formula.chars().peekable(), letters: Vec::new(), depth: 0 };
    while reader.rest.peek().is_some() {
        reader.item(Level::Base, false);
    }
    reader.letters
}

struct Reader<'a> {
    rest: Peekable<Chars<'a>>,
    letters: Vec<Letter>,
    depth: usize,
}

impl Reader<'_> {
    /// One letter, command or group. In `is_text`, letters are upright and spaces count.
    fn item(&mut self, level: Level, is_text: bool) {
        let Some(next) = self.rest.next() else { return };
        self.depth += 1;
        match next {
            _ if self.depth > MOST_DEPTH => {}
            '{' => {
                while self.rest.peek().is_some() && self.rest.next_if_eq(&'}').is_none() {
                    self.item(level, is_text);
                }
            }
            '}' => {}
            '_' => self.argument(Level::Subscript, is_text),
            '^' => self.argument(Level::Superscript, is_text),
            '\\' => self.command(level, is_text),
            '~' => self.upright(" ", level),
            _ if is_text => self.letters.push((next, level, false)),
            ' ' => {}
            ',' if level == Level::Base => self.upright(", ", level),
            '-' => self.symbol('−', level),
            _ => self.symbol(next, level),
        }
        self.depth -= 1;
    }

    fn argument(&mut self, level: Level, is_text: bool) {
        while self.rest.next_if_eq(&' ').is_some() {}
        self.item(level, is_text);
    }

    /// An argument, in parentheses unless it is one letter or one number.
    fn operand(&mut self, level: Level, is_text: bool) {
        let start = self.letters.len();
        self.argument(level, is_text);
        let base: Vec<char> = self.letters[start..]
            .iter()
            .filter(|letter| letter.1 == level)
            .map(|letter| letter.0)
            .collect();
        if base.len() > 1 && !base.iter().all(char::is_ascii_digit) {
            self.letters.insert(start, ('(', level, false));
            self.upright(")", level);
        }
    }

    fn command(&mut self, level: Level, is_text: bool) {
        let name: String =
            std::iter::from_fn(|| self.rest.next_if(char::is_ascii_alphabetic)).collect();
        let mut accent = |mark| {
            self.argument(level, is_text);
            self.upright(mark, level);
        };
        match name.as_str() {
            "hat" | "widehat" => accent("\u{302}"),
            "tilde" | "widetilde" => accent("\u{303}"),
            "bar" | "overline" => accent("\u{304}"),
            "" => match self.rest.next() {
                Some(',' | ';' | ':' | ' ') => self.upright(" ", level),
                Some('|') => self.upright("‖", level),
                Some('!') | None => {}
                Some(escaped) => self.letters.push((escaped, level, false)),
            },
            "left" | "right" | "big" | "bigl" | "bigr" | "mathit" | "mathcal" | "boldsymbol" => {}
            "quad" => self.upright(" ", level),
            "mathrm" | "text" | "textrm" | "operatorname" | "mathsf" | "mathtt" | "mathbf"
            | "mathbb" => self.argument(level, true),
            "frac" | "tfrac" | "dfrac" => {
                self.operand(level, is_text);
                self.upright("/", level);
                self.operand(level, is_text);
            }
            "sqrt" => {
                self.upright("√", level);
                self.operand(level, is_text);
            }
            _ => match entries(SYMBOLS).find(|entry| entry.1 == name) {
                Some((symbol, _)) => self.symbol(symbol, level),
                // This is right for \log and \max, and leaves any other command recognizable.
                None => {
                    self.upright(&name, level);
                    if self.rest.next_if_eq(&' ').is_some() {
                        self.upright(" ", level);
                    }
                }
            },
        }
    }

    fn symbol(&mut self, symbol: char, level: Level) {
        let follows_operand = self.letters.last().is_some_and(|last| !" ([".contains(last.0));
        if level == Level::Base && follows_operand && SPACED.contains(symbol) {
            self.upright(&format!(" {symbol} "), level);
        } else {
            let is_italic = symbol.is_ascii_alphabetic() || is_small_greek(symbol);
            self.letters.push((symbol, level, is_italic));
        }
    }

    fn upright(&mut self, text: &str, level: Level) {
        self.letters.extend(text.chars().map(|letter| (letter, level, false)));
    }
}
