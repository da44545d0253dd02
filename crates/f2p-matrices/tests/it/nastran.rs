//! Nastran's DMIG cards, and the decks around them.

use f2p_matrices::RowNames;
use f2p_matrices::num_complex::Complex64;

use crate::support::*;

/// `SMALL` on the degrees of freedom 7.1, 7.3 and 20.0, in small, large and free fields.
pub const DMIG: &str = "\
$ a comment, with a comma
GRID           7             0.0     0.0     0.0
DMIG    KAAX           0       6       2       0
DMIG    KAAX           7       1               7       1   .25+1        +A
+A             7       3   -.094
DMIG*   KAAX                           7               3
*                      7               3 1.000000000D+00
dmig,kaax,20,,,20,,1.5+3
DMIG\tMAAX\t0\t6\t1
DMIG\tMAAX\t7\t3\t\t7\t3\t4.
DMIG    PAX            0       9       2       0                       1
DMIG    PAX            1       0               7       1      9.
";

#[test]
fn dmig_cards_are_read_in_every_field_width() {
    let folder = Folder::new();
    let file = folder.write("a.pch", DMIG);
    assert_refused(loader().load(&file), &["several matrices (KAAX, MAAX)"]);
    let [stiffness, mass] =
        loader().load_pair(&folder.source("a.pch:kaax"), &folder.source("a.pch:MAAX")).unwrap();
    assert_eq!(dense_real(&stiffness), SMALL);
    assert_eq!(dense_real(&mass), [[0., 0., 0.], [0., 4., 0.], [0., 0., 0.]]);
    assert_eq!(mass.row_names, Some(RowNames::Dofs(vec![(7, 1), (7, 3), (20, 0)])));
    assert_eq!(mass.row_names, stiffness.row_names);

    for (from, to, cause) in [
        ("   -.094", "", "line 5: an entry has no value"),
        ("   -.094", "    -.0x", "line 5: `-.0x` is not a number"),
        ("dmig,kaax", "dmig,kbbx", "line 8: this column of KBBX has no header"),
        ("MAAX\t0", "KAAX\t0", "line 9: KAAX has a header on line 3 too"),
    ] {
        assert_refused(read(DMIG.replace(from, to)), &[cause]);
    }
}

#[test]
fn polar_dmig_entries_are_in_degrees() {
    let text = "DMIG,H,0,1,4,,1\nDMIG,H,1,1,,2,1,2.,90.\nDMIG,H,2,1,,1,1,2.,-90.\n";
    for text in [text, &text.replace("DMIG,H,0,1,4,,1", "DMIG*,H,0,1,4\n*,,1")] {
        let matrix = loader().read_any("a", text.as_bytes()).unwrap().matrix.into_complex();
        assert_eq!(matrix.data(), [Complex64::new(0., -2.), Complex64::new(0., 2.)]);
    }
}

const HEADER: &str = "DMIG,K,0,6,2\n";
/// The first column of `SMALL`, in two lines.
const COLUMN: [&str; 2] = ["DMIG,K,1,1,,1,1,2.5\n", ",2,1,-.094\n"];
const REST: &str = "DMIG,K,2,1,,2,1,1.\nDMIG,K,3,1,,3,1,1500.\n";

/// `SMALL`, with this on line 3, within its first column.
fn interrupted(text: &str) -> String {
    format!("{HEADER}{}{text}\n{}{REST}", COLUMN[0], COLUMN[1])
}

#[test]
fn what_surrounds_the_cards_changes_nothing() {
    let columns = COLUMN.concat() + REST;
    let result = format!("$TITLE   =\n{:>10}{:>70}\n-CONT-{:>74}\n", 1, 2, 3);
    let control = format!("SOL 103\nCEND\n{}", "SET 1 = 1,\n2,1,3.\n".repeat(999));
    for text in [
        interrupted("# remark"),
        interrupted("  // remark, with a comma"),
        interrupted("$TITLE = a remark"),
        format!("{columns}{HEADER}"),
        format!("DMIG,K,0,6\n{columns}\x1a"),
        format!("DMIG*,K,0,6,2\n*,0,,,3\n{columns}"),
        format!("{HEADER}{columns}{result}"),
        format!("{control}INCLUDE 'cases'\nBEGIN BULK\n{HEADER}{columns}"),
        format!("{HEADER}GRID,1,,0.\n=,*1,=,*1.\n=5\n{columns}CELAS2*,1,9.,1,1\n*,2,1,.1\n"),
        format!("{HEADER}DMIG,K,1,1,,1,1,2.5,,+A\n+a,2,1,-.094,,,,,,+B\n{REST}"),
        "DMIG K 0 6 2\nDMIG K 1 1 1 1 2.5\n  2 1 -.094\nDMIG K 2 1\n+ 2 1 1. 3 1 0.\n\
         DMIG K 3 1 3 1 1.5+3\n"
            .into(),
    ] {
        let loaded = read(&text).unwrap_or_else(|error| panic!("{text}\n{error}"));
        assert_eq!(dense(&loaded.matrix), SMALL, "{text}");
    }
    let ended = format!("{HEADER}{columns}enddata\nDMIG,K,9,1,,9,1,7.\n");
    assert_noted(&assert_small(read(ended)).notes, "from line 7 on come after ENDDATA");
}

#[test]
fn no_line_that_may_hold_entries_is_dropped() {
    let whole = interrupted("");
    let with = |from: &str, to: &str| whole.replace(from, to);
    let wide = format!("{:8}{:64}3       1       7.", "", "2       1       1.");
    let marked = "DMIG,K,1,1,,1,1,2.5,,+A\n";
    for (text, cause) in [
        (interrupted("3,1,7."), "line 3: `3,1,7.` is neither a card nor a continuation"),
        (interrupted("+ 3 1 7."), "line 3: `+ 3 1 7.` is neither"),
        (interrupted("! remark"), "line 3: `! remark` is neither"),
        (interrupted("the next entry"), "line 3: `the next entry` is neither"),
        (interrupted("remark\nmore"), "line 5: this looks like an entry"),
        (interrupted("PARAM,POST,-1"), "line 4: this looks like an entry"),
        (interrupted("=,=,*1,=,=,*1,=,="), "line 3: a DMIG card is replicated"),
        (interrupted("include 'more.pch'"), "line 3: INCLUDE is not followed"),
        (interrupted(&wide), "line 3: there are numbers beyond column 72"),
        (format!("BEGIN BULK\nINCLUDE 'a'\n{whole}"), "line 2: INCLUDE is not followed"),
        (with("DMIG,K,2", "DMGI,K,2"), "line 5: `DMGI` is no card"),
        (with("DMIG,K,2,1,,", "DMIG,K,2,1,7,"), "line 5: the field after"),
        (with(COLUMN[0], ""), "line 3: these data continue a header"),
        (with(COLUMN[0], "DMIG K 1 1 1 2.5\n"), "line 2: with only blanks"),
        (format!("{HEADER}{marked}{REST}+A,2,1,7.\n"), "line 5: this continuation"),
        (format!("{HEADER}{marked}GRID*,1\n+A,2,1,7.\n"), "line 4: this continuation"),
        (format!("+A,2,1,7.\n{HEADER}{marked}"), "line 1: this continuation"),
        ("DMIG,K,1,1,,2,1,2.,90.\nDMIG,K,0,6,2\n".into(), "line 1: an entry of a real matrix"),
        ("DMIG,K,1,1,,2,1,2.,90.\nDMIG,K,0,6,4,,1\n".into(), "line 2: the header of a matrix in"),
    ] {
        assert_refused(read(text), &[cause]);
    }
}
