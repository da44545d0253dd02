//! Writes a figure as a PGFPlots picture, with the layout and the ticks of its other formats.

use plotters::style::RGBColor;

use crate::{
    Figure, Font, Marker, heat,
    layer::Point,
    layout::{Label, Layout, Panel},
    legend::{COLUMN_GAP, Entry, SAMPLE, SAMPLE_GAP},
    marks::{self, Look, MARKER_PEN, MARKER_RADIUS, Mark, Pen},
    markup::latex,
    scale::{Scale, Tick},
    text::Type,
};

pub(crate) fn picture(figure: &Figure) -> String {
    let layout = Layout::of(figure);
    let mut lines = vec![
        "\\begin{tikzpicture}[x=1bp, y=1bp]".to_owned(),
        format!("\\useasboundingbox (0,0) rectangle ({:.2},{:.2});", layout.width, -layout.height),
    ];
    for (ink, rectangles) in heat::patches(figure, &layout) {
        let path = |[(x0, y0), (x1, y1)]: &[Point; 2]| {
            format!("\n  ({x0:.2},{:.2}) rectangle ({x1:.2},{:.2})", -y0, -y1)
        };
        lines.push(format!(
            "\\path[{}]{};",
            fill(ink),
            rectangles.iter().map(path).collect::<String>()
        ));
    }
    for (index, panel) in layout.panels.iter().enumerate() {
        lines.push(format!("\\begin{{axis}}[\n  {}]", axis_options(&layout, panel).join(",\n  ")));
        let [shading, data] = marks::of_panel(figure, &layout, index);
        lines.extend(shading.iter().map(|mark| plot(&layout, mark)));
        lines.push(grid(&layout));
        lines.extend(data.iter().map(|mark| plot(&layout, mark)));
        // PGFPlots gives an axis without any plot a range of its own.
        lines.push(plot_through(&layout, "draw=none", &[(0.0, 0.0), (1.0, 1.0)], ""));
        if index == 0 {
            lines.extend(legend(&layout, figure));
        }
        lines.push("\\end{axis}".into());
    }
    for Label { text, face, center: (x, y), upright } in &layout.labels {
        if !text.is_empty() {
            let turn = if *upright { ", rotate=90" } else { "" };
            let (font, text) = (font(*face), latex(text));
            lines.push(format!(
                "\\node[anchor=mid, font={font}{turn}] at ({x:.2},{:.2}) {{{text}}};",
                -y
            ));
        }
    }
    lines.join("\n") + "\n\\end{tikzpicture}\n"
}

fn font(face: Type) -> String {
    let family = if face.font == Font::Sans { "\\sffamily" } else { "" };
    format!("\\fontsize{{{}}}{{{:.1}}}\\selectfont{family}", face.size, face.line_height())
}

fn axis_options(layout: &Layout, panel: &Panel) -> Vec<String> {
    let ((left, top), (width, height)) = (panel.origin, layout.panel_size);
    let (key_left, key_top) = layout.key_corner;
    let small = font(layout.small);
    let mut options = vec![
        format!("at={{({left:.2}bp,{:.2}bp)}}, anchor=north west", -top),
        format!("scale only axis, width={width:.2}bp, height={height:.2}bp, clip=false"),
        "axis on top, line join=round".into(),
        "tick pos=left, tick style={black, line width=0.4bp}, scaled ticks=false".into(),
        "major tick length=2.8bp, minor tick length=1.4bp".into(),
        format!("tick label style={{font={small}, inner sep=3bp}}"),
        format!(
            "legend columns={}, legend cell align=left, legend style={{draw=none, fill=none, \
             inner sep=0bp, font={small}, nodes={{align=left, inner xsep={:.1}bp, inner ysep=0.9bp}}, \
             /tikz/every even column/.append style={{column sep={:.1}bp}}, \
             anchor=north west, at={{({:.4},{:.4})}}}}",
            layout.key.column_widths.len().max(1),
            SAMPLE_GAP / 2.0,
            COLUMN_GAP - SAMPLE_GAP,
            (key_left - left) / width,
            1.0 - (key_top - top) / height,
        ),
        ticks('x', &layout.x, &layout.x_ticks, panel.labels_x),
        ticks('y', &layout.y, &layout.y_ticks, panel.labels_y),
    ];
    options.extend(layout.y_runs_down.then(|| "y dir=reverse".into()));
    options.extend(
        layout.upright_x_labels.then(|| "xticklabel style={rotate=90, anchor=east}".into()),
    );
    options
}

fn ticks(axis: char, scale: &Scale, ticks: &[Tick], is_labelled: bool) -> String {
    let places = |major: bool| {
        let chosen = ticks.iter().filter(|tick| tick.label.is_some() == major);
        chosen.map(|tick| number(scale, tick.at)).collect::<Vec<_>>().join(",")
    };
    let labels = ticks.iter().filter_map(|tick| tick.label.as_deref()).filter(|_| is_labelled);
    let labels: Vec<String> = labels.map(|label| format!("{{{}}}", latex(label))).collect();
    let (major, minor) = (places(true), places(false));
    format!(
        "{axis}mode={}, {axis}min={}, {axis}max={},\n  {axis}tick={}, {axis}ticklabels={{{}}}{}",
        if scale.is_log() { "log" } else { "normal" },
        number(scale, 0.0),
        number(scale, 1.0),
        if major.is_empty() { "\\empty".into() } else { format!("{{{major}}}") },
        labels.join(","),
        if minor.is_empty() { minor } else { format!(",\n  minor {axis}tick={{{minor}}}") },
    )
}

/// The value at a place. TeX has five digits, so a narrow range is measured from its lower end.
fn number(scale: &Scale, place: f64) -> String {
    let (low, high) = (scale.value(0.0), scale.value(1.0));
    let value = scale.value(place).clamp(f64::MIN, f64::MAX);
    let value = match scale.is_log() {
        true => value.max(f64::MIN_POSITIVE),
        false if high - low < 0.02 * low.abs() => value - low,
        false if value.abs() < 1e-9 * (high - low) => 0.0,
        false => value,
    };
    let rounded: f64 = format!("{value:.5e}").parse().unwrap_or(value);
    if rounded == 0.0 || (1e-3..1e4).contains(&rounded.abs()) {
        rounded.to_string()
    } else {
        format!("{rounded:e}")
    }
}

/// The grid lies between the shading and the data, where PGFPlots cannot put its own.
fn grid(layout: &Layout) -> String {
    let place = |(x, y)| format!("(axis cs:{},{})", number(&layout.x, x), number(&layout.y, y));
    let lines = layout.grid().map(|[from, to]| format!("\n  {} -- {}", place(from), place(to)));
    format!("\\draw[black!10, line width=0.3bp]{};", lines.collect::<String>())
}

fn plot(layout: &Layout, mark: &Mark) -> String {
    match mark {
        Mark::Stroke(path, pen) => plot_through(layout, &stroke(*pen), path, ""),
        Mark::Area(outline, ink) => plot_through(layout, &fill(*ink), outline, " -- cycle"),
        Mark::Markers(places, shape, ink) => {
            plot_through(layout, &format!("only marks, {}", marker(*shape, *ink)), places, "")
        }
    }
}

fn plot_through(layout: &Layout, options: &str, places: &[Point], ending: &str) -> String {
    let pair = |&(x, y): &Point| format!("({},{})", number(&layout.x, x), number(&layout.y, y));
    let line = |places: &[Point]| places.iter().map(pair).collect::<Vec<_>>().join(" ");
    let lines: Vec<String> = places.chunks(6).map(line).collect();
    format!("\\addplot[{options}, forget plot] coordinates {{\n  {}}}{ending};", lines.join("\n  "))
}

fn legend(layout: &Layout, figure: &Figure) -> Vec<String> {
    let entry = |Entry { layer, lines }: &Entry| {
        let Look { ink, pen, fill: shade } = Look::of(layer, &figure.style);
        let mut sample = match (shade, pen) {
            (Some(shade), _) => {
                format!("\\path[{}] (0bp,-3bp) rectangle ({SAMPLE}bp,3bp);", fill(shade))
            }
            (None, Some(pen)) => format!("\\draw[{}] (0bp,0bp) -- ({SAMPLE}bp,0bp);", stroke(pen)),
            (None, None) => format!("\\path[draw=none] (0bp,0bp) -- ({SAMPLE}bp,0bp);"),
        };
        if let Some(shape) = layer.marker {
            let options = marker(shape, ink);
            sample += &format!(" \\path[{options}] plot coordinates {{({}bp,0bp)}};", SAMPLE / 2.0);
        }
        format!(
            "\\addlegendimage{{legend image code/.code={{{sample}}}}}\n\\addlegendentry{{{}}}",
            lines.iter().map(|line| latex(line)).collect::<Vec<_>>().join("\\\\")
        )
    };
    layout.key.entries.iter().map(entry).collect()
}

fn color(RGBColor(red, green, blue): RGBColor) -> String {
    format!("{{rgb,255:red,{red};green,{green};blue,{blue}}}")
}

fn fill(ink: RGBColor) -> String {
    format!("draw=none, fill={}", color(ink))
}

fn stroke(pen: Pen) -> String {
    let dash = |pair: &[f64]| format!("on {}bp off {}bp", pair[0], pair[1]);
    let pattern = match pen.dash.pattern().chunks(2).map(dash).collect::<Vec<_>>() {
        dashes if dashes.is_empty() => "solid".into(),
        dashes => format!("dash pattern={}", dashes.join(" ")),
    };
    format!("color={}, line width={}bp, {pattern}", color(pen.color), pen.width)
}

fn marker(marker: Marker, ink: RGBColor) -> String {
    let (name, reach, turn) = match marker {
        Marker::Circle => ("o", 0.9, 0),
        Marker::Dot => ("*", 0.75, 0),
        Marker::Plus => ("+", 1.15, 0),
        Marker::Cross => ("x", 1.15, 0),
        Marker::Star => ("asterisk", 1.15, 0),
        Marker::Square => ("square", 0.85, 0),
        Marker::Diamond => ("square", 0.85, 45),
        Marker::Triangle => ("triangle", 1.2, 0),
        Marker::Beyond => ("triangle", 1.2, -90),
    };
    format!(
        "color={}, mark={name}, mark size={:.1}bp, mark options={{solid, line width={MARKER_PEN}bp, rotate={turn}}}",
        color(ink),
        reach * MARKER_RADIUS
    )
}
