//! Edge lists, METIS graphs, and the matrices of a graph.

use f2p_matrices::{FirstLine, Graph, Loaded, Result, RowNames, TextFormat};

use crate::support::*;

/// A path of three nodes, with the weights 1 and 3.
const WEIGHTED: [[f64; 3]; 3] = [[0., 1., 0.], [1., 0., 3.], [0., 3., 0.]];

fn adjacency(text: &str) -> Result<Loaded> {
    loader().graph(Graph::Adjacency).read("a", text.as_bytes())
}

#[test]
fn each_form_of_a_weighted_graph_reads_alike() {
    for text in [
        "30 10 3\n5 10 1\n",
        "5 10 1\n10 5 1\n10 30 3\n30 10 3\n",
        "a b {}\nb c {'colour': 'red', 'weight': np.float64(3.0)}\n",
        "Source,Target,Type,Weight\nNew York,\"Paris, TX\",Undirected,1\n\"Paris, TX\",Rome,Undirected,3\n",
        "Flights\nfrom,to,weight\n,,tons\na,b,1\nb,c,3\nc,b,3\n",
        "source,target,weight\ni,j,1\nj,k,3\n",
        "weight,year,target,source\n1,1999,b,a\n3,2000,c,b\n",
        ",source,target,weight\n0,a,b,1\n1,b,c,3\n",
        "gene\tpartner\tscore\np 53\tx\t1\nx\ty\t3\n",
        "3 2 001\n2 1\n1 1 3 3\n2 3\n",
        "% weights on nodes too\n3 2 11 2\n7 7 2 1\n7 7 1 1 3 3\n7 7 2 3\n",
    ] {
        let loaded = adjacency(text).unwrap_or_else(|error| panic!("{text}\n{error}"));
        assert_eq!(dense(&loaded.matrix), WEIGHTED, "{text}");
        assert_refused(read(text), &["--graph"]);
    }
}

#[test]
fn rows_are_traced_to_their_nodes() {
    let names = |text: &str| adjacency(text).unwrap().row_names.unwrap();
    let nodes = |names: &[&str]| RowNames::Nodes(names.iter().map(|&name| name.into()).collect());
    let huge = "18446744073709551615";
    assert_eq!(names(&format!("{huge} 9\n10 9\n9 0\n")), nodes(&["0", "9", "10", huge]));
    let mut table = Vec::new();
    names("z,\"a \"\"b\"\"\"\nz,=1+1\n").write_csv(&mut table).unwrap();
    assert_eq!(str::from_utf8(&table).unwrap(), "row,node\n0,z\n1,\"a \"\"b\"\"\"\n2,'=1+1\n");
}

#[test]
fn repeated_and_directed_edges_get_a_note() {
    let loaded = adjacency("1 2\n1 2\n2 1\n2 3\n").unwrap();
    assert_eq!(dense(&loaded.matrix), [[0., 1., 0.], [1., 0., 1.], [0., 1., 0.]]);
    assert_noted(&loaded.notes, "each edge counts once");
    assert_noted(&loaded.notes, "directed");
    assert_refused(adjacency("a b 1\nb a 2\n"), &["not symmetric", "--symmetrize"]);
}

#[test]
fn a_column_among_others_is_a_weight_only_by_its_name() {
    let loaded = adjacency("Source,Target,Type,Id\na,b,Undirected,7\nb,c,Undirected,8\n").unwrap();
    assert_eq!(loaded.matrix.data(), [1.0; 4]);
    assert_noted(&loaded.notes, "the column `Id`");
}

#[test]
fn a_broken_edge_is_refused_and_not_taken_for_a_title() {
    for (text, cause) in [
        ("source,target,weight\nx,y,n/a\nb,c,3\nc,d,1\nd,e,1\n", "line 2: `n/a` is not a number"),
        ("source,target,weight\nx,y,\nb,c,3\nc,d,1\nd,e,1\n", "line 2: a cell is empty"),
        ("a,b,n/a\nb,c,3\nc,d,1\n", "line 1: "),
        ("source,target,kind\na,b,x\nb,\"c\nd\",x\n", "line 3: a quote is not closed"),
    ] {
        assert_refused(adjacency(text), &[cause]);
    }
}

#[test]
fn a_byte_of_another_encoding_splits_no_node() {
    let text = ["Zürich Bern\nZürich Gen".as_bytes(), b"\xe8ve\n", "Bern Genève\n".as_bytes()];
    let loaded = loader().graph(Graph::Adjacency).read("a", &text.concat()[..]).unwrap();
    assert_eq!((loaded.matrix.rows(), loaded.matrix.nnz()), (3, 6));
}

#[test]
fn a_first_line_that_may_be_a_header_is_not_guessed() {
    let text = "gene,partner\na,b\nb,c\n";
    assert_refused(adjacency(text), &["line 1", "--first-line header"]);
    for (role, nodes) in [(FirstLine::Header, 3), (FirstLine::Data, 5)] {
        let loaded = loader().graph(Graph::Adjacency).first_line(role).read("a", text.as_bytes());
        assert_eq!(loaded.unwrap().matrix.rows(), nodes);
    }
}

#[test]
fn laplacians_come_from_any_matrix_file() {
    let text = "%%MatrixMarket matrix coordinate real symmetric\n4 4 3\n2 1 1\n3 2 3\n2 2 9\n";
    let build = |kind, text: &str| loader().graph(kind).read("a", text.as_bytes());
    let plain = build(Graph::Laplacian, text).unwrap();
    assert_eq!(
        dense(&plain.matrix),
        [[1., -1., 0., 0.], [-1., 4., -3., 0.], [0., -3., 3., 0.], [0.; 4]]
    );
    assert_noted(&plain.notes, "self-loops");
    let root = 0.75f64.sqrt();
    let expected = [[1., -0.5, 0., 0.], [-0.5, 1., -root, 0.], [0., -root, 1., 0.], [0.; 4]];
    let found = dense(&build(Graph::Normalized, text).unwrap().matrix).concat();
    assert!(found.iter().zip(expected.as_flattened()).all(|(a, b)| (a - b).abs() < 1e-15));
    assert_refused(build(Graph::Normalized, SMALL_TEXT), &["negative"]);
    assert_noted(&build(Graph::Laplacian, SMALL_TEXT).unwrap().notes, "negative");
}

#[test]
fn a_metis_graph_keeps_its_lone_nodes_and_must_agree_with_itself() {
    assert_eq!(dense(&adjacency("4 1\n3\n\n1\n").unwrap().matrix)[2], [1., 0., 0., 0.]);
    let complete = adjacency("4 6\n2 3 4\n1 3 4\n1 2 4\n1 2 3\n").unwrap().matrix;
    assert_eq!((complete.rows(), complete.nnz()), (4, 12));
    let metis = loader().graph(Graph::Adjacency).format(TextFormat::Metis);
    for (text, cause) in [
        ("3 2\n2\n1 3\n", "line 1: 2 edges are declared"),
        ("3 2\n2\n1 3\n1\n", "line 1: each edge must be listed at both ends"),
        ("3 2\n2\n1 4\n2\n", "line 3: the node index 4 is out of range"),
        ("2 1\n2\n1\n1\n", "line 4: there are more than the 2 nodes"),
    ] {
        assert_refused(metis.read("a", text.as_bytes()), &[cause]);
    }
}

#[test]
fn only_the_first_of_a_pair_is_a_graph() {
    let folder = Folder::new();
    let (edges, mass) = (folder.write("e", "a b 1\nb c 3\n"), folder.write("m", SMALL_TEXT));
    let [graph, mass] = loader().graph(Graph::Adjacency).load_pair(&edges, &mass).unwrap();
    assert_eq!(dense_real(&graph), WEIGHTED);
    assert_eq!(dense_real(&mass), SMALL);
}

#[test]
fn a_line_that_counts_the_nodes_and_edges_is_not_taken_for_an_edge() {
    let sized = loader().graph(Graph::Adjacency).first_line(FirstLine::Sizes);
    for text in ["4 3\n1 2\n3 2\n1 3\n", "4 3\n0 1\n2 1\n0 2\n"] {
        assert_refused(adjacency(text), &["line 1", "--first-line sizes"]);
        assert_eq!(
            dense(&sized.read("a", text.as_bytes()).unwrap().matrix),
            [[0., 1., 1., 0.], [1., 0., 1., 0.], [1., 1., 0., 0.], [0.; 4]]
        );
    }
    let weighted = "4 4 4\n1 2 1\n3 2 3\n1 4 1\n4 3 1\n";
    assert_refused(adjacency(weighted), &["line 1", "--first-line sizes"]);
    assert_eq!(sized.read("a", weighted.as_bytes()).unwrap().matrix.nnz(), 8);
    assert_refused(adjacency("3 2\n1 2\n2 1\n2 3\n3 2\n"), &["--first-line header"]);
    assert_eq!(adjacency("1 2\n2 3\n3 4\n").unwrap().matrix.nnz(), 6);
}

#[test]
fn an_index_before_pairs_is_not_taken_for_nodes() {
    let text = "0,7,8\n1,7,9\n2,8,9\n3,9,10\n4,9,11\n";
    assert_refused(adjacency(text), &["--format edges", "index=False"]);
    let stated = loader().graph(Graph::Adjacency).format(TextFormat::Edges);
    assert_eq!(stated.read("a", text.as_bytes()).unwrap().matrix.rows(), 8);
    assert_eq!(adjacency("0,1,5\n1,2,5\n2,3,5\n3,4,5\n4,5,5\n").unwrap().matrix.rows(), 6);
}

#[test]
fn a_time_is_no_imaginary_part() {
    for text in [
        "1,2,1,1500000000\n2,3,3,1500000060.5\n",
        "a b 1 1500000000\nb c 3 1500000060\n",
        "% asym posweighted\n% 2 3 3\n1 2 1 0\n2 3 3 1\n",
        "%% a remark\n1 2 1\n2 3 3\n",
    ] {
        assert_eq!(dense(&adjacency(text).unwrap().matrix), WEIGHTED, "{text}");
        assert_refused(read(text), &["--graph"]);
    }
    let edges = loader().graph(Graph::Adjacency).format(TextFormat::Edges);
    for text in ["1 2 1 0\n2 3 3 12\n", "1 2 1 1999 2004\n2 3 3 2001 2002\n"] {
        assert_refused(adjacency(text), &["a time", "--format edges or --format"]);
        assert_eq!(dense(&edges.read("a", text.as_bytes()).unwrap().matrix), WEIGHTED);
    }
    assert_refused(read("1 2 1 1999\n2 3 3 2001\n"), &["--graph", "--format triplets"]);
}

#[test]
fn each_side_of_a_bipartite_network_has_its_own_nodes() {
    let loaded = adjacency("% bip positive\n1 1 1\n2 1 3\n").unwrap();
    assert_eq!(dense(&loaded.matrix), WEIGHTED);
    let names = ["left 1", "right 1", "left 2"].map(String::from);
    assert_eq!(loaded.row_names, Some(RowNames::Nodes(names.into())));
}

#[test]
fn nodes_are_numbers_only_if_all_of_them_are() {
    for text in
        ["1 01 1\n01 x 3\n", "1.0 1 1\n1 1.5 3\n", "010 030 3\n005 010 1\n", "2 3.0 3\n1 2.0 1\n"]
    {
        let edges = loader().graph(Graph::Adjacency).format(TextFormat::Edges);
        assert_eq!(dense(&edges.read("a", text.as_bytes()).unwrap().matrix), WEIGHTED, "{text}");
    }
    assert_refused(adjacency("1 01\n01 2\n2 3\n"), &["the node 1", "leading zeros"]);
}

#[test]
fn an_edge_from_a_hashtag_is_not_dropped_as_a_comment() {
    let text = "ann #rust 1\n#rust bob 3\n";
    assert_refused(adjacency(text), &["line 2", "quote its first name"]);
    let quoted = adjacency(&format!("# a remark\n{}", text.replace("\n#rust", "\n\"#rust\"")));
    assert_eq!(dense(&quoted.unwrap().matrix), WEIGHTED);
}
