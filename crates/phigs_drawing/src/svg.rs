//! Writing drawings as SVG. Its unit is the millimetre, with y down.

use std::fmt::{self, Write};

use phigs_view::{
    ViewKind,
    glam::{DVec2, I64Vec2, Vec2},
};

use crate::{DrawError, Drawing, Segment, join::join, overlap::merged};

/// Coordinates are written in steps of one over this.
const STEPS_PER_MM: f64 = 1000.0;
const TEXT_HEIGHT: f64 = 3.5;
/// The most faces or segments in one element. XML parsers refuse an attribute of 10 MB.
const MAX_IN_ELEMENT: usize = 1000;

/// How a drawing looks on the page.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Style {
    title: String,
    hidden_lines: bool,
    width: f32,
    scale: Option<f32>,
    line_width: f32,
}

impl Default for Style {
    /// 200 mm wide, with lines of 0.35 mm and no hidden ones.
    fn default() -> Self {
        Self {
            title: String::new(),
            hidden_lines: false,
            width: 200.0,
            scale: None,
            line_width: 0.35,
        }
    }
}

impl Style {
    /// The document's title. A sheet also shows it.
    pub fn with_title(self, title: impl Into<String>) -> Self {
        Self { title: title.into(), ..self }
    }

    /// Draws hidden lines dashed, instead of leaving them out.
    pub fn with_hidden_lines(self, hidden_lines: bool) -> Self {
        Self { hidden_lines, ..self }
    }

    /// Makes the page this many millimetres wide.
    pub fn with_width(self, millimetres: f32) -> Self {
        Self { width: millimetres, scale: None, ..self }
    }

    /// Draws to true scale: a world unit on the view plane is this many millimetres, and the page
    /// is as large as that takes. The view must be parallel.
    pub fn with_scale(self, millimetres_per_unit: f32) -> Self {
        Self { scale: Some(millimetres_per_unit), ..self }
    }

    /// The width of visible lines in millimetres. Hidden ones are half as wide.
    pub fn with_line_width(self, millimetres: f32) -> Self {
        Self { line_width: millimetres, ..self }
    }

    /// Millimetres to a unit, for content this many units wide.
    pub(crate) fn scale_for(&self, units: f32, kind: ViewKind) -> Result<f64, DrawError> {
        for (name, value) in [
            ("width", self.width),
            ("scale", self.scale.unwrap_or(1.0)),
            ("line width", self.line_width),
        ] {
            if !(value > 0.0 && value.is_finite()) {
                return Err(DrawError::BadStyle(name));
            }
        }
        match self.scale {
            Some(_) if kind == ViewKind::Perspective => Err(DrawError::ScaleInPerspective),
            Some(scale) => Ok(scale.into()),
            None => Ok(f64::from(self.width) / f64::from(units)),
        }
    }

    pub(crate) fn title(&self) -> &str {
        &self.title
    }
}

impl Drawing {
    /// An SVG document whose page is the view's window.
    ///
    /// # Errors
    /// If a size in `style` is not positive, or it asks for true scale in perspective.
    pub fn to_svg(&self, style: &Style) -> Result<String, DrawError> {
        let size = self.view.window().size();
        let scale = style.scale_for(size.x, self.view.kind())?;
        let size = size.as_dvec2() * scale;
        Ok(Page {
            style,
            size,
            scale,
            views: vec![("view", self, DVec2::Y * size.y)],
            labels: Vec::new(),
        }
        .to_string())
    }
}

pub(crate) struct Page<'a> {
    pub style: &'a Style,
    pub size: DVec2,
    pub scale: f64,
    /// Each has its id, and where its window's bottom left corner goes.
    pub views: Vec<(&'static str, &'a Drawing, DVec2)>,
    /// Each is centred on its point.
    pub labels: Vec<(String, DVec2)>,
}

impl fmt::Display for Page<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [width, height] = self.size.to_array().map(rounded);
        writeln!(
            f,
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}mm" height="{height}mm" viewBox="0 0 {width} {height}" stroke-linecap="round" stroke-linejoin="round">"#
        )?;
        title(f, &self.style.title)?;
        writeln!(f, r#"<rect width="{width}" height="{height}" fill="white"/>"#)?;
        for &(id, drawing, origin) in &self.views {
            writeln!(f, r#"<g id="{id}">"#)?;
            let place = |point: Vec2| {
                ((origin + point.as_dvec2() * DVec2::new(self.scale, -self.scale)) * STEPS_PER_MM)
                    .round()
                    .clamp_length_max(1e15)
                    .as_i64vec2()
            };
            self.view(f, drawing, place)?;
            writeln!(f, "</g>")?;
        }
        for (text, at) in &self.labels {
            let room = 1.9 * at.x.min(self.size.x - at.x);
            let height = rounded(TEXT_HEIGHT.min(room / estimated_width(text).max(1.0)));
            let ([x, y], text) = (at.to_array().map(rounded), Escaped(text));
            writeln!(
                f,
                r#"<text x="{x}" y="{y}" font-family="sans-serif" font-size="{height}" text-anchor="middle">{text}</text>"#
            )?;
        }
        writeln!(f, "</svg>")
    }
}

impl Page<'_> {
    fn view(
        &self,
        f: &mut fmt::Formatter<'_>,
        drawing: &Drawing,
        place: impl Fn(Vec2) -> I64Vec2,
    ) -> fmt::Result {
        let line = self.style.line_width;
        if !drawing.faces.is_empty() {
            // A thin stroke in its own colour closes the seams that antialiasing leaves.
            writeln!(f, r#"<g class="faces" stroke-width="{}">"#, line / 2.0)?;
            let runs = drawing.faces.chunk_by(|a, b| a.color == b.color);
            for run in runs.flat_map(|run| run.chunks(MAX_IN_ELEMENT)) {
                let [r, g, b] = run[0].color;
                write!(
                    f,
                    r##"<path fill="#{r:02x}{g:02x}{b:02x}" stroke="#{r:02x}{g:02x}{b:02x}" d=""##
                )?;
                for face in run {
                    write!(
                        f,
                        "M{}Z",
                        Points(&face.outline.iter().map(|&point| place(point)).collect::<Vec<_>>())
                    )?;
                }
                writeln!(f, r#""/>"#)?;
            }
            writeln!(f, "</g>")?;
        }
        let placed = |segment: &Segment| segment.picture.map(&place);
        if self.style.hidden_lines {
            let [width, dash, gap] = [0.5, 5.0, 3.0].map(|share| rounded(f64::from(line) * share));
            let pen = format!(r#"stroke-width="{width}" stroke-dasharray="{dash} {gap}""#);
            writeln!(f, r#"<g class="hidden" {pen} fill="none" stroke="black">"#)?;
            polylines(f, merged(drawing.hidden.iter().map(placed)).into_iter())?;
            writeln!(f, "</g>")?;
        }
        writeln!(f, r#"<g class="visible" stroke-width="{line}" fill="none" stroke="black">"#)?;
        let name = |segment: &Segment| &drawing.names[segment.part];
        for of_one_name in drawing.visible.chunk_by(|a, b| a.part == b.part || name(a) == name(b)) {
            writeln!(f, "<g>")?;
            title(f, name(&of_one_name[0]))?;
            polylines(f, of_one_name.iter().map(placed))?;
            writeln!(f, "</g>")?;
        }
        writeln!(f, "</g>")
    }
}

fn polylines(
    f: &mut fmt::Formatter<'_>,
    segments: impl Iterator<Item = [I64Vec2; 2]>,
) -> fmt::Result {
    for line in join(segments) {
        for first in (0..line.len().saturating_sub(1).max(1)).step_by(MAX_IN_ELEMENT) {
            let piece = &line[first..line.len().min(first + MAX_IN_ELEMENT + 1)];
            writeln!(f, r#"<polyline points="{}"/>"#, Points(piece))?;
        }
    }
    Ok(())
}

/// At least the width of a text in a sans-serif font, as a multiple of its height.
fn estimated_width(text: &str) -> f64 {
    let is_wide =
        |letter: char| letter.is_uppercase() || !letter.is_ascii() || "mw@%".contains(letter);
    text.chars().map(|letter| if is_wide(letter) { 1.0 } else { 0.64 }).sum()
}

fn rounded(millimetres: f64) -> f64 {
    (millimetres * STEPS_PER_MM).round() / STEPS_PER_MM
}

fn title(f: &mut fmt::Formatter<'_>, text: &str) -> fmt::Result {
    if text.is_empty() { Ok(()) } else { writeln!(f, "<title>{}</title>", Escaped(text)) }
}

struct Points<'a>(&'a [I64Vec2]);

impl fmt::Display for Points<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (number, point) in self.0.iter().enumerate() {
            let DVec2 { x, y } = point.as_dvec2() / STEPS_PER_MM;
            write!(f, "{}{x},{y}", if number == 0 { "" } else { " " })?;
        }
        Ok(())
    }
}

/// Text that stays text. Characters that XML cannot hold become U+FFFD.
struct Escaped<'a>(&'a str);

impl fmt::Display for Escaped<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|character| match character {
            '&' => f.write_str("&amp;"),
            '<' => f.write_str("&lt;"),
            '>' => f.write_str("&gt;"),
            '\t' | '\n' | '\r' => f.write_char(character),
            '\0'..' ' | '\u{fffe}' | '\u{ffff}' => f.write_char(char::REPLACEMENT_CHARACTER),
            _ => f.write_char(character),
        })
    }
}
