//! Triplets and dense rows with no banner.

use f2p_matrices::{FirstLine, IndexBase, TextFormat, Triangle};

use crate::support::*;

const LOWER: &str = "1 1 2.5\n2 1 -0.094\n2 2 1\n3 3 1500\n";
const ROWS: &str = "2.5 -0.094 0\n-0.094 1 0\n0 0 1500\n";

#[test]
fn ordinary_tables_read_like_clean_ones() {
    for table in [LOWER, ROWS] {
        let with = |from: &str, to: &str| table.replace(from, to);
        for text in [
            with(" ", ","),
            with(" ", ", "),
            with(" ", "\t"),
            with(" ", " ; "),
            with(" ", ";").replace('.', ","),
            with(".", ","),
            with("-", "\u{2212}"),
            with("\n", ";\n"),
            with("\n", " # remark\n\n"),
            with("\n", "\r"),
            with(" ", ",").replace('\n', ",,\r\n,,,,\r\n"),
            format!("\"{}\"", with(" ", "\",\"").trim().replace('\n', "\"\n\"")),
            format!("\u{feff}sep=;\n{}", with(" ", ";")),
            format!("% from the solver\n{table}\x1a"),
            format!("The stiffness of my bridge\n\na b c\n{table}"),
            format!("One row after another, not one column after another\n{table}"),
        ] {
            let loaded = read(&text).unwrap_or_else(|error| panic!("{text}\n{error}"));
            assert_eq!(dense(&loaded.matrix), SMALL, "{text}");
        }
    }
}

#[test]
fn headers_and_labels_are_no_data() {
    for text in [
        "\trow\tcol\tvalue\n0\t0\t0\t2.5\n1\t1\t0\t-0.094\n2\t1\t1\t1\n3\t2\t2\t1500\n",
        "Row index\tCol index\tValue\n1\t1\t2.5\n2\t1\t-0.094\n2\t2\t1\n3\t3\t1500\n",
        "value row col (from 1)\n2.5 1 1\n-0.094 2 1\n1 2 2\n1500 3 3\n",
        "Value,Col,Note,Row\n2.5,0,first,0\n-0.094,0,,1\n1,1,,1\n1500,2,,2\n",
        ",row,col,k\n,-,-,N/m\n0,0,0,2.5\n1,1,0,-0.094\n2,1,1,1\n3,2,2,1500\n",
        ",7,30,12\n7,2.5,-0.094,0\n30,-0.094,1,0\n12,0,0,1500\n",
        ",4.0,5.0,6.0\n4.0,2.5,-0.094,0\n5.0,-0.094,1,0\n6.0,0,0,1500\n",
        ",i,j,k\ni,2.5,-0.094,0\nj,-0.094,1,0\nk,0,0,1500\n",
        "0,1,2\n0.0,0.0,2.5\n1.0,0.0,-0.094\n1.0,1.0,1.0\n2.0,2.0,1500.0\n",
        "0,1,2\n2.5,-0.094,0\n-0.094,1,0\n0,0,1500\n",
        ",x,y,z\nx,2.5,-0.094,0\ny,-0.094,1,0\nz,0,0,1500\n",
        "name,x,y,z\nx,2.5,-0.094,0\ny,-0.094,1,0\nz,0,0,1500\n",
        "\"V1\" \"V2\" \"V3\"\n\"1\" 2.5 -0.094 0\n\"2\" -0.094 1 0\n\"3\" 0 0 1500\n",
    ] {
        assert_eq!(dense(&read(text).unwrap().matrix), SMALL, "{text}");
    }
    assert_noted(&read(",7,30\n7,2.5,1\n30,1,2\n").unwrap().notes, "--first-line data");
    let labelled = loader().first_line(FirstLine::Header).read("a", &b",.5,3\n.5,2,1\n3,1,4\n"[..]);
    assert_eq!(dense(&labelled.unwrap().matrix), [[2., 1.], [1., 4.]]);
    let folder = Folder::new();
    let swapped =
        loader().triangle(Triangle::Keep).inspect(&folder.write("a", "col,row,x\n1,0,5\n"));
    assert_eq!(dense(&swapped.unwrap().matrix), [[0., 5.], [0., 0.]]);

    // A table longer than the sample, whose first row counts up like a header.
    let row = |i: usize| (0..50).map(|j| (i + j).to_string()).collect::<Vec<_>>().join(",") + "\n";
    let hankel: String = (0..50).map(row).collect();
    for text in [hankel.clone(), row(0) + &hankel] {
        let matrix = read(text).unwrap().matrix;
        assert_eq!((matrix.rows(), matrix.get(49, 49)), (50, Some(&98.0)));
    }
}

#[test]
fn a_line_of_sizes_is_told_from_an_entry() {
    for sizes in ["3 3 4", "3 4", "3 3", "3"] {
        assert_small(read(format!("{sizes}\n{LOWER}")));
    }
    assert_eq!(read(format!("5 5 4\n{LOWER}")).unwrap().matrix.shape(), (5, 5));
    assert_eq!(read(format!("{LOWER}5 5 0\n")).unwrap().matrix.shape(), (5, 5));
    let descending = read("4 4 2\n4 3 -1\n3 3 2\n2 2 2\n1 1 2\n").unwrap();
    assert_eq!(descending.matrix.diag().data(), [2.0; 4]);

    assert_refused(read(format!("3 3 9\n{LOWER}")), &["line 1", "truncated", "--first-line data"]);
    assert_refused(read(format!("3 3 2\n{LOWER}")), &["line 1", "2 entries, but 4 follow"]);
    assert_refused(read(format!("3 9\n{LOWER}")), &["line 1", "9 entries, but 4 follow"]);
    assert_refused(read(format!("2\n{LOWER}")), &["line 1", "need 3 x 3"]);
    let text = format!("3 3 4\n{LOWER}");
    let as_entry = loader().first_line(FirstLine::Data).read("a", text.as_bytes()).unwrap();
    assert_eq!(as_entry.matrix.get(2, 2), Some(&1504.0));
    assert!(
        assert_small(loader().first_line(FirstLine::Sizes).read("a", text.as_bytes())).notes.len()
            == 1
    );
    assert_small(
        loader().first_line(FirstLine::Header).read("a", format!("7 8 9\n{LOWER}").as_bytes()),
    );
}

#[test]
fn flags_overrule_the_usual_reading() {
    let from_zero = loader().index_base(IndexBase::Zero).read("a", LOWER.as_bytes()).unwrap();
    assert_eq!((from_zero.matrix.rows(), from_zero.matrix.get(1, 1)), (4, Some(&2.5)));
    let stated = loader().index_base(IndexBase::One).triangle(Triangle::Mirror);
    assert!(assert_small(stated.read("a", LOWER.as_bytes())).notes.is_empty());
    assert_refused(stated.read("a", &b"1 1 1\n0 0 1\n"[..]), &["line 2", "an index is 0"]);
    assert_refused(
        loader().triangle(Triangle::Keep).read("a", LOWER.as_bytes()),
        &["not symmetric"],
    );
    assert_small(loader().symmetrize(true).read("a", LOWER.as_bytes()));

    let open = "2 1 0\n1 2 1\n0 1 2\n";
    assert_refused(read(open), &["--format dense or --format triplets"]);
    let rows = loader().format(TextFormat::Dense).read("a", open.as_bytes()).unwrap();
    assert_eq!(rows.matrix.diag().data(), [2.0; 3]);
    assert_eq!(read("0 1 1 1\n1 0 1 1\n1 1 0 1\n1 1 1 0\n").unwrap().matrix.nnz(), 12);
}

#[test]
fn wrong_tables_get_line_and_cause() {
    for (text, cause) in [
        (format!("{LOWER}3 2\n"), "line 5: expected 3 fields"),
        (format!("{LOWER}3 2 nan\n"), "line 5: the value `nan` is not finite"),
        (format!("{LOWER}3 -2 1\n"), "line 5: the index `-2`"),
        (format!("{LOWER}total 2 1\n"), "line 5: the index `total`"),
        (format!("{LOWER}3 2 1,500\n"), "line 5: `1,500` may have a decimal comma"),
        (format!("1 1 x\n{LOWER}"), "line 1: `x` is not a number"),
        ("1.5,,0\n0,1,0\n0,0,1\n".into(), "line 1: a cell is empty"),
        (LOWER.replace("-0.094", "(0.094)"), "line 2: `(0.094)` is not a number"),
        (format!("#REF! 1 1\n{LOWER}"), "line 1: the index `#REF!`"),
        ("row,col,k,m\n1,1,2,3\n".into(), "line 2: expected `row column value`, or one column"),
        ("row,col,value\n1,1,\n2,2,1\n".into(), "line 2: a cell is empty"),
        ("source,target\n".into(), "no data"),
        (",-1,0,0\n-1,2,-1,0\n0,-1,2,-1\n0,0,-1,2\n".into(), "line 1: a cell is empty"),
        ("row,col,value\n1,n/a,n/a\n2,2,1\n3,3,1\n".into(), "line 2: the index `n/a`"),
        ("# nothing\n".into(), "no data"),
        ("2.5,,1,0\n1,,1,0\n0,,0,7\n".into(), "line 1: column 2 is empty"),
        ("1.5,0,0,0,0,0,\n".repeat(7), "fill its last column"),
        (",2.5,1\n,1,7\n".into(), "line 1: column 1 is empty"),
        ("n/a,n/a,0\n1,1.5,0\n0,0,7\n".into(), "line 1: `n/a` is not a number"),
        ("2.5 1 0\n1 NA 0\n0 0 7\n".into(), "line 2: `NA` is not a number"),
        (",0.5,3\n0.5,2,1\n3,1,4\n".into(), "line 1: this line may be data, or have labels"),
        (",5,3\n5,2,1\n3,1,4\n".into(), "--first-line header"),
        ("1 1 1\n1 2 1\n2 1 1\n3 1 1\n".into(), "not square (3 x 2)"),
    ] {
        assert_refused(read(text), &[cause]);
    }
}

#[test]
fn a_mass_that_leaves_rows_out_gets_the_numbering_of_its_stiffness() {
    let folder = Folder::new();
    let from_zero = "0 0 2.5\n1 0 -0.094\n1 1 1\n2 2 1500\n";
    for (stiffness, mass, row) in [
        (LOWER, "1 1 7.5\n", 0),
        (LOWER, "2 2 7.5\n", 1),
        (SMALL_TEXT, "2 2 7.5\n", 1),
        (from_zero, "1 1 7.5\n", 1),
        (from_zero, "3 3 1\n2 2 7.5\n", 2),
    ] {
        let [stiffness, found] =
            loader().load_pair(&folder.write("k", stiffness), &folder.write("m", mass)).unwrap();
        let mut expected = [[0.0; 3]; 3];
        expected[row][row] = 7.5;
        assert_eq!(dense_real(&stiffness), SMALL);
        assert_eq!(dense_real(&found), expected, "{mass}");
    }
}

#[test]
fn what_pandas_and_numpy_add_is_no_data() {
    for text in [
        ",,0\n0,0,2.5\n1,0,-0.094\n1,1,1.0\n2,2,1500.0\n",
        "0,0,0,2.5\n1,0,1,-0.094\n2,1,0,-0.094\n3,1,1,1.0\n4,2,2,1500.0\n",
        " (2.5+0j), (-0.094+0j), (0+0j)\n (-0.094+0j), (1+0j), (0+0j)\n (0+0j), (0+0j), (1500+0j)\n",
    ] {
        assert_eq!(dense(&read(text).unwrap().matrix), SMALL, "{text}");
    }
    // Shorter and longer than the sample, with an index alone, and with numbers for names.
    for order in [5, 50] {
        let entry = |i: usize, j: usize| (i * j) as f64 + 0.5;
        let cells = |i| (0..order).map(|j| format!("\t{}", entry(i, j))).collect::<String>();
        let rows = |first| (0..order).map(|i| format!("{}{}\n", first + i, cells(i))).collect();
        let names: String = (0..order).map(|j| format!("\t{}", 101 + j)).collect();
        let expected: Vec<Vec<f64>> =
            (0..order).map(|i| (0..order).map(|j| entry(i, j)).collect()).collect();
        let [indexed, named]: [String; 2] = [rows(0), rows(101)];
        for text in [indexed, format!("{names}\n{named}")] {
            assert_eq!(dense(&read(&text).unwrap().matrix), expected, "{text}");
        }
    }
    for list in ["0,0,2.5\n1,1,1.0\n2,2,1500.0\n0,2,0.5\n", "0,0,2\n0,1,5\n1,1,1\n2,2,7\n"] {
        assert_refused(read(format!("0,1,2\n{list}")), &["line 1", "--first-line header"]);
    }
}

#[test]
fn formats_that_are_not_read_get_their_name_and_a_remedy() {
    for (text, phrases) in [
        ("c a path\np edge 3 2\ne 1 2\ne 2 3\n", ["DIMACS", "sed"]),
        ("#a.py\n# GMT Mon Jan  1 00:00:00 2024\n# \n0 1\n1 {}\n", ["adjacency list", "edgelist"]),
        ("*Vertices 2\n*Edges\n1 2\n", ["Pajek", "edgelist"]),
        ("graph [\n  node [\n", ["GML", "edgelist"]),
        ("<?xml version='1.0'?>\n<graphml>\n", ["XML", "edgelist"]),
        ("<Compressed Sparse Row sparse matrix of dtype 'float64'\n", ["SciPy", "save_npz"]),
        ("[[ 2. -1.]\n [-1.  2.]]\n", ["printed array", "numpy.save"]),
        ("Mat Object: 1 MPI process\n  type: seqaij\n", ["PETSc", "binary"]),
        ("       2      -2       6       2KAA     1P,3E23.16\n       1\n", ["OP4", "DMIGPCH"]),
        ("** one\n*User Element, nodes=2\n1\n", ["Abaqus", "*MATRIX GENERATE"]),
        (&"7, 4,1, 4,1, 2.5e+00\n".repeat(3), ["element by element", "*MATRIX GENERATE"]),
        (&"7 4 4 2.5e+00\n".repeat(3), ["element by element", "*MATRIX GENERATE"]),
        ("1.5\n2.5\n3.5\n", ["diagonal", "row column value"]),
        ("New York Rome {}\nRome Bern {}\n", ["spaces", "tabs"]),
    ] {
        assert_refused(read(text), &phrases);
    }
    for encode in [u32::to_le_bytes, u32::to_be_bytes] {
        let op4 = [24, 2, 2, 6, 2, 0x2020_204b, 0x2020_2020, 24];
        assert_refused(read(op4.map(encode).concat()), &["OP4", "DMIGPCH"]);
        let full = [100, 1 << 31, 4, u32::MAX, 0, 0];
        assert_refused(read(full.map(encode).concat()), &["Ansys", "Matrix Market"]);
    }
    assert_refused(read(zip(&[("xl/workbook.xml", b"<a/>")])), &["Excel", "CSV"]);
}
