//! Figures, judged by the SVG, CSV and PDF that they give.

use f2p_plot::{Axis, Color, Figure, Layer, Marker};
use roxmltree::Document;

const BLUE: &str = "#004488";

fn texts(figure: &Figure) -> Vec<String> {
    let svg = figure.to_svg().unwrap();
    let document = Document::parse(&svg).unwrap();
    let elements = document.descendants().filter(|n| n.has_tag_name("text"));
    let content = |element: roxmltree::Node| -> String {
        let parts = element.descendants().filter(|node| node.is_text());
        parts.filter_map(|node| node.text()).collect()
    };
    elements.map(content).collect()
}

/// The vertices of every stroke of one colour.
fn strokes(figure: &Figure, color: &str) -> Vec<Vec<(f64, f64)>> {
    let svg = figure.to_svg().unwrap();
    let document = Document::parse(&svg).unwrap();
    let vertex = |pair: &str| {
        let (x, y) = pair.split_once(',').unwrap();
        (x.parse().unwrap(), y.parse().unwrap())
    };
    document
        .descendants()
        .filter(|node| node.attribute("stroke") == Some(color))
        .filter_map(|node| node.attribute("points"))
        .map(|points| points.split_whitespace().map(vertex).collect())
        .collect()
}

fn convergence(label: &str) -> Figure {
    let values = [1.0, 1e-2, f64::NAN, 1e-4, 1e-6, 1e-8];
    let points = (1..).map(f64::from).zip(values);
    Figure::new(Axis::linear("iteration"), Axis::log("τ_{r}")).layer(Layer::line(label, points))
}

#[test]
fn a_log_axis_is_logarithmic_and_a_gap_breaks_the_line() {
    let figure = convergence("");
    let lines = strokes(&figure, BLUE);
    assert_eq!(lines.iter().map(Vec::len).collect::<Vec<_>>(), [2, 3]);
    let two_decades = lines[0][1].1 - lines[0][0].1;
    assert!(two_decades > 100.0);
    assert!((lines[1][2].1 - lines[1][1].1 - two_decades).abs() <= 2.0);
    for label in ["10−8", "100", "τr", "6"] {
        assert!(texts(&figure).contains(&label.to_owned()), "{label}");
    }
}

#[test]
fn text_stays_text() {
    let label = "=a_b </text><script>&\"x^{";
    let figure = convergence(label);
    assert!(texts(&figure).contains(&label.to_owned()));
    let csv = figure.to_csv().unwrap();
    let rows: Vec<_> = csv.lines().collect();
    assert_eq!(rows[0], "series,x,y");
    assert_eq!(rows[3], "\"'=a_b </text><script>&\"\"x^{\",3,");
    assert!(rows[6].ends_with(",6,1e-8"));
}

#[test]
fn equal_aspect_keeps_circles_round() {
    let figure = Figure::new(Axis::linear("Re z"), Axis::linear("Im z"))
        .equal_aspect()
        .layer(Layer::circle("", (11.9, 0.0), 5.0));
    let circle = &strokes(&figure, BLUE)[0];
    let (width, height) = (circle[0].0 - circle[90].0, circle[135].1 - circle[45].1);
    assert!(width > 1000.0 && (width - height).abs() <= 2.0);
}

#[test]
fn a_fixed_range_clips_the_data() {
    let figure = Figure::new(Axis::linear(""), Axis::linear("").range(0.0, 1.0))
        .layer(Layer::line("", [(0.0, -1.0), (1.0, 2.0)]));
    let frame = &strokes(&figure, "#000000")[0];
    let line = &strokes(&figure, BLUE)[0];
    assert_eq!((line[0].1, line[1].1), (frame[0].1, frame[1].1));
}

#[test]
fn degenerate_data_gives_a_well_formed_figure() {
    let odd =
        [0.0, -1.0, 1.0, 1.0 + 1e-15, 5e-324, 1e-300, f64::MAX, f64::MIN, f64::NAN, f64::INFINITY];
    for (a, b) in odd.iter().flat_map(|&a| odd.map(|b| (a, b))) {
        for axis in [Axis::linear("x"), Axis::log("x"), Axis::linear("x").range(a, b)] {
            let figure = Figure::new(axis.clone(), axis).layers([
                Layer::line("line", [(a, a), (b, b)]).dashed(),
                Layer::histogram("bars", &[a, b], &[b]),
                Layer::x_ranges("ranges", [(a, a, b), (b, a, b)]),
                Layer::x_band("band", a, b),
            ]);
            for figure in [figure.clone().equal_aspect(), figure] {
                let labels = texts(&figure).concat();
                assert!(!labels.contains("NaN") && !labels.contains("inf"), "{a} {b}");
            }
        }
    }
}

#[test]
fn ranges_keep_their_category_names_in_the_csv() {
    let figure = Figure::new(Axis::log("τ_{r}"), Axis::categories("", ["m = 70", "m = 90"]))
        .layer(Layer::x_ranges("seeds", [(1.0, 0.5, 2.0)]))
        .layer(Layer::markers("paper", [(1.0, 0.0)]).marker(Marker::Star).color(Color::Red));
    let expected = "series,x,y,x_end,y_end\nseeds,0.5,m = 90,2,m = 90\npaper,1,m = 70,,\n";
    assert_eq!(figure.to_csv().unwrap(), expected);
}

#[test]
fn an_unknown_format_is_refused_and_writes_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let error = convergence("").save(folder.path().join("a.gif")).unwrap_err();
    assert!(error.to_string().contains(".svg"));
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);
}

#[cfg(feature = "export")]
#[test]
fn the_pdf_is_vector_with_its_font_and_the_png_is_a_column_wide() {
    let folder = tempfile::tempdir().unwrap();
    convergence("F_{2}P").save_all(folder.path(), "a.b").unwrap();
    let read = |name| std::fs::read(folder.path().join(name)).unwrap();
    let pdf = String::from_utf8_lossy(&read("a.b.pdf")).into_owned();
    assert!(pdf.contains("/FontFile2") && !pdf.contains("/Subtype /Image"));
    let width = u32::from_be_bytes(read("a.b.png")[16..20].try_into().unwrap());
    assert!((f64::from(width) / 300.0 * 25.4 - 85.0).abs() < 0.2);
}

#[cfg(feature = "export")]
#[test]
fn one_figure_gives_one_pdf() {
    let bands = (1..=4).map(f64::from).map(|x| Layer::x_band(format!("from {x}"), x, x + 0.5));
    let figure = convergence("F_{2}P").layers(bands);
    let first = figure.to_pdf().unwrap();
    assert!((0..4).all(|_| figure.to_pdf().unwrap() == first));
}
