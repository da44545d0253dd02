//! Paints a figure as SVG: each panel's shading, grid, data and frame, then labels and legend.

use plotters::style::BLACK;

use crate::{
    Error, Figure,
    canvas::{self, Anchor, Canvas},
    fonts, heat,
    layout::{Label, Layout, PAD, Panel, inside},
    legend::{Entry, SAMPLE, SAMPLE_GAP},
    marks::{self, Look, Mark, Pen, rectangle, tint},
    scale::Tick,
};

pub(crate) fn svg(figure: &Figure) -> Result<String, Error> {
    let layout = Layout::of(figure);
    let families = fonts::upright(figure.style.font).families;
    canvas::page((layout.width, layout.height), families, |canvas| {
        for (color, rectangles) in heat::patches(figure, &layout) {
            rectangles
                .into_iter()
                .try_for_each(|corners| canvas.fill(&rectangle(corners), color))?;
        }
        for (index, panel) in layout.panels.iter().enumerate() {
            let [shading, data] = marks::of_panel(figure, &layout, index);
            shading.iter().try_for_each(|mark| draw(canvas, &layout, panel, mark))?;
            grid(canvas, &layout, panel)?;
            data.iter().try_for_each(|mark| draw(canvas, &layout, panel, mark))?;
            frame(canvas, &layout, panel)?;
            tick_labels(canvas, &layout, panel);
        }
        for Label { text, face, center, upright } in &layout.labels {
            canvas.text(text, *face, *center, Anchor::Middle, *upright);
        }
        legend(canvas, &layout, figure)
    })
}

fn draw(canvas: &mut Canvas, layout: &Layout, panel: &Panel, mark: &Mark) -> Result<(), Error> {
    let on_page =
        |places: &[_]| places.iter().map(|&at| layout.page(panel, at)).collect::<Vec<_>>();
    match mark {
        Mark::Stroke(path, pen) => canvas.stroke(&on_page(path), *pen),
        Mark::Area(outline, fill) => canvas.fill(&on_page(outline), *fill),
        Mark::Markers(places, marker, ink) => {
            on_page(places).into_iter().try_for_each(|at| canvas.marker(*marker, at, *ink))
        }
    }
}

fn grid(canvas: &mut Canvas, layout: &Layout, panel: &Panel) -> Result<(), Error> {
    let pen = Pen::solid(tint(BLACK, 0.1), 0.3);
    layout.grid().try_for_each(|ends| canvas.stroke(&ends.map(|end| layout.page(panel, end)), pen))
}

fn frame(canvas: &mut Canvas, layout: &Layout, panel: &Panel) -> Result<(), Error> {
    let pen = Pen::solid(BLACK, 0.4);
    let [a, b, c, d] = rectangle([layout.page(panel, (0.0, 0.0)), layout.page(panel, (1.0, 1.0))]);
    canvas.stroke(&[a, b, c, d, a, b], pen)?;
    let length = |tick: &Tick| if tick.label.is_some() { 2.8 } else { 1.4 };
    let (left, bottom) = (panel.origin.0, panel.origin.1 + layout.panel_size.1);
    for tick in &layout.x_ticks {
        let x = layout.page(panel, (tick.at, 0.0)).0;
        canvas.stroke(&[(x, bottom), (x, bottom - length(tick))], pen)?;
    }
    for tick in &layout.y_ticks {
        let y = layout.page(panel, (0.0, tick.at)).1;
        canvas.stroke(&[(left, y), (left + length(tick), y)], pen)?;
    }
    Ok(())
}

fn tick_labels(canvas: &mut Canvas, layout: &Layout, panel: &Panel) {
    let (left, bottom) = (panel.origin.0, panel.origin.1 + layout.panel_size.1);
    let face = layout.small;
    for tick in layout.x_ticks.iter().filter(|_| panel.labels_x) {
        let Some(label) = &tick.label else { continue };
        let x = layout.page(panel, (tick.at, 0.0)).0;
        if layout.upright_x_labels {
            canvas.text(label, face, (x, bottom + PAD), Anchor::End, true);
        } else {
            let at = (inside(x, face.width(label), layout.width), bottom + PAD + 0.55 * face.size);
            canvas.text(label, face, at, Anchor::Middle, false);
        }
    }
    for tick in layout.y_ticks.iter().filter(|_| panel.labels_y) {
        let Some(label) = &tick.label else { continue };
        let at = (left - PAD, layout.page(panel, (0.0, tick.at)).1);
        canvas.text(label, face, at, Anchor::End, false);
    }
}

fn legend(canvas: &mut Canvas, layout: &Layout, figure: &Figure) -> Result<(), Error> {
    let line_height = layout.small.line_height();
    for (Entry { layer, lines }, (x, top)) in layout.key.places(layout.key_corner) {
        let y = top + line_height / 2.0;
        let Look { ink, pen, fill } = Look::of(layer, &figure.style);
        match (fill, pen) {
            (Some(fill), _) => {
                canvas.fill(&rectangle([(x, y - 3.0), (x + SAMPLE, y + 3.0)]), fill)?
            }
            (None, Some(pen)) => canvas.stroke(&[(x, y), (x + SAMPLE, y)], pen)?,
            (None, None) => {}
        }
        if let Some(marker) = layer.marker {
            canvas.marker(marker, (x + SAMPLE / 2.0, y), ink)?;
        }
        for (row, line) in (0..).map(f64::from).zip(lines) {
            let at = (x + SAMPLE + SAMPLE_GAP, y + row * line_height);
            canvas.text(line, layout.small, at, Anchor::Start, false);
        }
    }
    Ok(())
}
