//! Paints a figure: grid, layers, frame, labels and legend.

use plotters::style::{BLACK, RGBColor};

use crate::{
    Color, Error, Figure, Layer, Marker,
    canvas::{self, Anchor, Canvas, pen, tint},
    layer::{Point, Shape},
    layout::{LABEL_SIZE, LINE_HEIGHT, Layout, PAD, SAMPLE, SMALL_SIZE},
    scale::Tick,
    text,
};

/// The least distance between two markers of a line, in points.
const MARKER_SPACING: f64 = 6.0;

pub(crate) fn svg(figure: &Figure) -> Result<String, Error> {
    let layout = Layout::of(figure);
    canvas::page((layout.width, layout.height), |canvas| {
        // Bands go underneath, so that nothing need be transparent. Transparency would make the
        // bytes of a PDF differ from run to run.
        let (bands, others): (Vec<_>, Vec<_>) =
            figure.layers.iter().partition(|layer| matches!(layer.shape, Shape::Band(_)));
        bands.into_iter().try_for_each(|layer| data(canvas, &layout, layer))?;
        grid(canvas, &layout)?;
        others.into_iter().try_for_each(|layer| data(canvas, &layout, layer))?;
        frame(canvas, &layout)?;
        labels(canvas, &layout, figure);
        legend(canvas, &layout)
    })
}

fn grid(canvas: &Canvas, layout: &Layout) -> Result<(), Error> {
    let major = |tick: &&Tick| tick.label.is_some();
    let vertical = layout.x_ticks.iter().filter(major);
    let horizontal = layout.y_ticks.iter().filter(major);
    let lines = vertical
        .map(|tick| [(tick.at, 0.0), (tick.at, 1.0)])
        .chain(horizontal.map(|tick| [(0.0, tick.at), (1.0, tick.at)]));
    for ends in lines {
        canvas.stroke(&ends.map(|end| layout.page(end)), pen(tint(BLACK, 0.1), 0.3))?;
    }
    Ok(())
}

fn frame(canvas: &Canvas, layout: &Layout) -> Result<(), Error> {
    let pen = pen(BLACK, 0.5);
    let [a, b, c, d] = rectangle([layout.page((0.0, 0.0)), layout.page((1.0, 1.0))]);
    canvas.stroke(&[a, b, c, d, a, b], pen)?;
    let length = |tick: &Tick| if tick.label.is_some() { 2.8 } else { 1.4 };
    let (left, bottom) = (layout.origin.0, layout.origin.1 + layout.panel.1);
    for tick in &layout.x_ticks {
        let x = layout.page((tick.at, 0.0)).0;
        canvas.stroke(&[(x, bottom), (x, bottom - length(tick))], pen)?;
    }
    for tick in &layout.y_ticks {
        let y = layout.page((0.0, tick.at)).1;
        canvas.stroke(&[(left, y), (left + length(tick), y)], pen)?;
    }
    Ok(())
}

fn labels(canvas: &mut Canvas, layout: &Layout, figure: &Figure) {
    let (left, bottom) = (layout.origin.0, layout.origin.1 + layout.panel.1);
    let (middle_x, middle_y) = layout.page((0.5, 0.5));
    let centred = |canvas: &mut Canvas, text: &str, size, (x, y): Point| {
        let half = text::width(text, size) / 2.0 + 1.0;
        let x = x.min(layout.width - half).max(half);
        canvas.text(text, size, (x, y), Anchor::Middle, false);
    };
    for tick in &layout.x_ticks {
        let Some(label) = &tick.label else { continue };
        let x = layout.page((tick.at, 0.0)).0;
        if layout.upright_x_labels {
            canvas.text(label, SMALL_SIZE, (x, bottom + PAD), Anchor::End, true);
        } else {
            centred(canvas, label, SMALL_SIZE, (x, bottom + PAD + 4.0));
        }
    }
    for tick in &layout.y_ticks {
        let Some(label) = &tick.label else { continue };
        let at = (left - PAD, layout.page((0.0, tick.at)).1);
        canvas.text(label, SMALL_SIZE, at, Anchor::End, false);
    }
    let inset = PAD + LABEL_SIZE / 2.0;
    centred(canvas, &figure.x.label, LABEL_SIZE, (middle_x, layout.height - inset));
    canvas.text(&figure.y.label, LABEL_SIZE, (inset - 1.0, middle_y), Anchor::Middle, true);
    for (row, line) in layout.title.iter().enumerate() {
        centred(canvas, line, LABEL_SIZE, (middle_x, inset + LINE_HEIGHT * row as f64));
    }
}

fn legend(canvas: &mut Canvas, layout: &Layout) -> Result<(), Error> {
    for &(layer, (x, y)) in &layout.legend {
        let ends = [(x, y), (x + SAMPLE, y)];
        match layer.shape {
            Shape::Markers(_) => {}
            Shape::Line(_) | Shape::Ranges(_) => stroke(canvas, layer, &ends)?,
            _ => area(canvas, layer, &rectangle([(x, y - 3.0), (x + SAMPLE, y + 3.0)]))?,
        }
        if let Some(marker) = layer.marker {
            canvas.marker(marker, (x + SAMPLE / 2.0, y), ink(layer))?;
        }
        canvas.text(&layer.label, SMALL_SIZE, (x + SAMPLE + PAD, y), Anchor::Start, false);
    }
    Ok(())
}

fn data(canvas: &Canvas, layout: &Layout, layer: &Layer) -> Result<(), Error> {
    let clamped = |(x, y): Point| Some(layout.page((layout.x.clamp(x)?, layout.y.clamp(y)?)));
    let corners = |&[first, second]: &[Point; 2]| Some([clamped(first)?, clamped(second)?]);
    let place = |&(x, y): &Point| layout.x.place(x).zip(layout.y.place(y));
    match &layer.shape {
        Shape::Line(points) => {
            let places: Vec<_> = points.iter().map(place).collect();
            for run in places.split(Option::is_none) {
                let run: Vec<_> = run.iter().flatten().copied().collect();
                line(canvas, layout, layer, &run)?;
            }
            Ok(())
        }
        Shape::Markers(points) => {
            let marker = layer.marker.unwrap_or(Marker::Circle);
            let mut visible = points.iter().filter_map(place).filter(in_panel);
            visible.try_for_each(|at| canvas.marker(marker, layout.page(at), ink(layer)))
        }
        Shape::Ranges(ranges) => {
            let mut ranges = ranges.iter().filter_map(corners);
            ranges.try_for_each(|ends| stroke(canvas, layer, &ends))
        }
        Shape::Bars(bars) => {
            let mut bars = bars.iter().filter_map(corners);
            bars.try_for_each(|bar| area(canvas, layer, &rectangle(bar)))
        }
        Shape::Band(band) => corners(band).map_or(Ok(()), |b| area(canvas, layer, &rectangle(b))),
    }
}

/// Draws one unbroken run of a line, given in panel fractions.
fn line(canvas: &Canvas, layout: &Layout, layer: &Layer, run: &[Point]) -> Result<(), Error> {
    let mut paths: Vec<Vec<Point>> = Vec::new();
    for segment in run.windows(2).filter_map(|pair| clip(pair[0], pair[1])) {
        let [from, to] = segment.map(|end| layout.page(end));
        match paths.last_mut() {
            Some(path) if path.last() == Some(&from) => path.push(to),
            _ => paths.push(vec![from, to]),
        }
    }
    paths.iter().try_for_each(|path| stroke(canvas, layer, path))?;

    // A point between two gaps has no segment to show it.
    let Some(marker) = layer.marker.or((run.len() == 1).then_some(Marker::Dot)) else {
        return Ok(());
    };
    let mut last = (f64::MIN, f64::MIN);
    for at in run.iter().filter(|at| in_panel(at)).map(|&at| layout.page(at)) {
        if (at.0 - last.0).hypot(at.1 - last.1) >= MARKER_SPACING {
            canvas.marker(marker, at, ink(layer))?;
            last = at;
        }
    }
    Ok(())
}

fn stroke(canvas: &Canvas, layer: &Layer, path: &[Point]) -> Result<(), Error> {
    let thin = pen(ink(layer), if layer.marker.is_some() { 0.55 } else { 0.9 });
    match layer.shape {
        Shape::Ranges(_) => canvas.stroke(path, pen(tint(ink(layer), 0.35), 4.0)),
        _ if layer.dashed => canvas.dash(path, thin),
        _ => canvas.stroke(path, thin),
    }
}

fn area(canvas: &Canvas, layer: &Layer, outline: &[Point]) -> Result<(), Error> {
    if matches!(layer.shape, Shape::Bars(_)) {
        canvas.fill(outline, tint(ink(layer), 0.45))?;
        canvas.stroke(outline, pen(ink(layer), 0.3))
    } else {
        canvas.fill(outline, tint(ink(layer), 0.25))
    }
}

fn ink(layer: &Layer) -> RGBColor {
    layer.color.unwrap_or(Color::Black).rgb()
}

fn rectangle([(x0, y0), (x1, y1)]: [Point; 2]) -> [Point; 4] {
    [(x0, y0), (x0, y1), (x1, y1), (x1, y0)]
}

fn in_panel(&(x, y): &Point) -> bool {
    [x, y].iter().all(|at| (-1e-9..=1.0 + 1e-9).contains(at))
}

/// The part of a segment inside the unit square (Liang and Barsky).
fn clip(from: Point, to: Point) -> Option<[Point; 2]> {
    let (mut enter, mut leave) = (0.0f64, 1.0f64);
    for (start, change) in [(from.0, to.0 - from.0), (from.1, to.1 - from.1)] {
        if change != 0.0 {
            let (zero, one) = (-start / change, (1.0 - start) / change);
            (enter, leave) = (enter.max(zero.min(one)), leave.min(zero.max(one)));
        } else if !(0.0..=1.0).contains(&start) {
            return None;
        }
    }
    let at = |t: f64| (from.0 * (1.0 - t) + to.0 * t, from.1 * (1.0 - t) + to.1 * t);
    (enter <= leave).then(|| [at(enter), at(leave)])
}
