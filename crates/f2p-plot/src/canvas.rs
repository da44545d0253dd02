//! Strokes, areas, markers and text on a `plotters` drawing area, addressed in points.

use plotters::{
    coord::Shift,
    element::{DashedPathElement, Drawable, PointCollection},
    prelude::{
        Circle, Color as _, DrawingArea, IntoDrawingArea, PathElement, Polygon, RGBColor,
        SVGBackend, ShapeStyle,
    },
};

use crate::{Error, Marker, layer::Point, text};

/// `plotters` takes whole coordinates, so a point is this many of its units.
const UNITS: f64 = 20.0;
const MARKER_RADIUS: f64 = 2.1;

#[derive(Clone, Copy)]
pub(crate) enum Anchor {
    Start,
    Middle,
    End,
}

pub(crate) struct Canvas<'a> {
    area: DrawingArea<SVGBackend<'a>, Shift>,
    text: String,
}

/// Runs `paint` on a white page of the given size, and returns the SVG.
pub(crate) fn page(
    (width, height): Point,
    paint: impl FnOnce(&mut Canvas) -> Result<(), Error>,
) -> Result<String, Error> {
    let size = ((width * UNITS) as u32, (height * UNITS) as u32);
    let mut drawn = String::new();
    let text = {
        let mut canvas = Canvas {
            area: SVGBackend::with_string(&mut drawn, size).into_drawing_area(),
            text: String::new(),
        };
        let white = RGBColor(255, 255, 255);
        canvas.area.fill(&white).map_err(Error::draw)?;
        paint(&mut canvas)?;
        canvas.area.present().map_err(Error::draw)?;
        canvas.text
    };
    // The outer element is replaced by one that has a physical size.
    let shapes = drawn
        .split_once('>')
        .and_then(|(_, rest)| rest.trim_end().strip_suffix("</svg>"))
        .ok_or_else(|| Error::draw("plotters wrote no SVG element"))?;
    Ok(format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}pt\" height=\"{height}pt\" \
         viewBox=\"0 0 {} {}\" font-family=\"{}\" stroke-linejoin=\"round\">{shapes}{text}</svg>\n",
        size.0,
        size.1,
        text::FAMILIES,
    ))
}

fn unit((x, y): Point) -> (i32, i32) {
    ((x * UNITS).round() as i32, (y * UNITS).round() as i32)
}

fn units(points: &[Point]) -> Vec<(i32, i32)> {
    points.iter().copied().map(unit).collect()
}

pub(crate) fn pen(color: RGBColor, width: f64) -> ShapeStyle {
    color.stroke_width((width * UNITS) as u32)
}

/// `color` thinned with white to the given strength.
pub(crate) fn tint(RGBColor(red, green, blue): RGBColor, strength: f64) -> RGBColor {
    let thin = |channel: u8| 255 - (f64::from(255 - channel) * strength) as u8;
    RGBColor(thin(red), thin(green), thin(blue))
}

impl<'a> Canvas<'a> {
    fn draw<E>(&self, element: E) -> Result<(), Error>
    where
        E: Drawable<SVGBackend<'a>>,
        for<'e> &'e E: PointCollection<'e, (i32, i32)>,
    {
        self.area.draw(&element).map_err(Error::draw)
    }

    pub(crate) fn stroke(&self, points: &[Point], pen: ShapeStyle) -> Result<(), Error> {
        self.draw(PathElement::new(units(points), pen))
    }

    pub(crate) fn dash(&self, points: &[Point], pen: ShapeStyle) -> Result<(), Error> {
        let (dash, gap) = unit((3.5, 2.0));
        self.draw(DashedPathElement::new(units(points), dash, gap, pen))
    }

    pub(crate) fn fill(&self, points: &[Point], color: RGBColor) -> Result<(), Error> {
        self.draw(Polygon::new(units(points), color.filled()))
    }

    pub(crate) fn marker(&self, marker: Marker, at: Point, color: RGBColor) -> Result<(), Error> {
        let pen = pen(color, 0.65);
        let corner = |degrees: u32, reach: f64| {
            let (sin, cos) = f64::from(degrees).to_radians().sin_cos();
            let reach = reach * MARKER_RADIUS;
            (at.0 + reach * cos, at.1 - reach * sin)
        };
        let spokes = |angles: &[u32]| {
            let spoke = |&a: &u32| self.stroke(&[corner(a, 1.15), corner(a + 180, 1.15)], pen);
            angles.iter().try_for_each(spoke)
        };
        let outline = |sides: u32, first: u32| {
            // One side twice, so that every corner is a join.
            let corners = (0..sides + 2).map(|side| corner(first + side * 360 / sides, 1.2));
            self.stroke(&corners.collect::<Vec<_>>(), pen)
        };
        let disc =
            |style| self.draw(Circle::new(unit(at), (0.9 * MARKER_RADIUS * UNITS) as i32, style));
        match marker {
            Marker::Circle => disc(pen),
            Marker::Dot => disc(color.filled()),
            Marker::Plus => spokes(&[0, 90]),
            Marker::Cross => spokes(&[45, 135]),
            Marker::Star => spokes(&[30, 90, 150]),
            Marker::Square => outline(4, 45),
            Marker::Diamond => outline(4, 0),
            Marker::Triangle => outline(3, 90),
            Marker::Beyond => outline(3, 0),
        }
    }

    /// Sets `text` with the middle of its capitals at `at`; `upright` text reads upwards.
    pub(crate) fn text(&mut self, text: &str, size: f64, at: Point, anchor: Anchor, upright: bool) {
        if text.is_empty() {
            return;
        }
        let anchor = match anchor {
            Anchor::Start => "start",
            Anchor::Middle => "middle",
            Anchor::End => "end",
        };
        let ((x, y), size) = (unit(at), size * UNITS);
        let baseline = y + (0.36 * size) as i32;
        let turn =
            if upright { format!(" transform=\"rotate(-90 {x} {y})\"") } else { String::new() };
        self.text += &format!(
            "<text x=\"{x}\" y=\"{baseline}\" font-size=\"{size:.0}\" \
             text-anchor=\"{anchor}\"{turn}>{}</text>\n",
            text::spans(text, size)
        );
    }
}
