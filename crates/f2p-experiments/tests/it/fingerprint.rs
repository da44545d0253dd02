//! Which edits of a source make its records stale.

#[path = "../../build/code.rs"]
mod code;

#[test]
fn only_an_edit_of_the_code_counts() {
    let source = "fn shift(a: f64) -> f64 { (a + 0.5) * 2.0 + \"//\".len() as f64 }";
    for same in [
        format!("//! A module.\n\n/// A function.\n{source} // A remark."),
        source.replace("{ ", "{\n    /* why */\n    "),
        format!("{source}\n#[cfg(test)]\nmod tests {{ fn new() {{}} }}"),
    ] {
        assert_eq!(code::of(&same), code::of(source), "{same}");
    }
    for (before, after) in [
        ("0.5", "0.6"),
        ("(a + 0.5) * 2.0", "(a + 0.5 * 2.0)"),
        ("//", "// "),
        ("fn", "#[inline] fn"),
    ] {
        assert_ne!(code::of(&source.replace(before, after)), code::of(source), "{after}");
    }
}
