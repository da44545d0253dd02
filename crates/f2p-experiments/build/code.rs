//! Rust source without its comments, its layout and its modules of tests.

use std::fmt::Write;

use proc_macro2::{Delimiter, Spacing, TokenStream, TokenTree};

/// Text that is the same for two sources if their code is.
pub fn of(source: &str) -> String {
    let mut code = String::new();
    match source.parse() {
        Ok(tokens) => write_code(tokens, &mut code),
        // The compiler will say what is wrong with it.
        Err(_) => code += source,
    }
    code
}

fn write_code(tokens: TokenStream, code: &mut String) {
    let tokens = Vec::from_iter(tokens);
    let mut rest = &tokens[..];
    while let Some(token) = rest.first() {
        if let Some(length) = inert_length(rest) {
            rest = &rest[length..];
            continue;
        }
        // Writing to a string cannot fail.
        let _ = match token {
            TokenTree::Group(group) => {
                code.push('(');
                write_code(group.stream(), code);
                write!(code, "){:?} ", group.delimiter())
            }
            TokenTree::Punct(sign) if sign.spacing() == Spacing::Joint => write!(code, "{sign}"),
            other => write!(code, "{other} "),
        };
        rest = &rest[1..];
    }
}

/// How many of `tokens` a doc comment or a module of tests takes up, if they start with one.
fn inert_length(tokens: &[TokenTree]) -> Option<usize> {
    let is =
        |token: &TokenTree, sign| matches!(token, TokenTree::Punct(own) if own.as_char() == sign);
    let (length, attribute) = match tokens {
        [hash, TokenTree::Group(group), ..] if is(hash, '#') => (2, group),
        [hash, bang, TokenTree::Group(group), ..] if is(hash, '#') && is(bang, '!') => (3, group),
        _ => return None,
    };
    let text = attribute.stream().to_string().replace(' ', "");
    match &tokens[length..] {
        _ if text.starts_with("doc=") => Some(length),
        [TokenTree::Ident(keyword), _, TokenTree::Group(body), ..]
            if text == "cfg(test)" && keyword == "mod" && body.delimiter() == Delimiter::Brace =>
        {
            Some(length + 3)
        }
        _ => None,
    }
}
