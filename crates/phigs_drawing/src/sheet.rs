//! A technical sheet of front, top, side and pictorial views.

use phigs_view::{
    Side, ViewError, ViewSpec,
    glam::{DVec2, Vec2, Vec3, vec2},
};

use crate::{DrawError, Drawing, Part, Scene, Skipped, Style, progress::Stage, svg::Page};

/// The gaps between views, as a share of the scene's longest side.
const GAP: f32 = 0.2;
/// From a view down to its label, and the room for the title, in millimetres.
const LABEL_DROP: f64 = 5.0;
const FOOTER: f64 = 14.0;

/// Where the top and side views go on a [`Sheet`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Layout {
    /// As in Europe: the top view below the front, and the left side to its right.
    FirstAngle,
    /// As in North America: the top view above the front, and the right side to its right.
    ThirdAngle,
}

/// Front, top and side views that line up, and a pictorial view, all at one scale.
#[derive(Clone, Debug)]
pub struct Sheet {
    layout: Layout,
    /// Front, side, top and pictorial.
    views: [Drawing; 4],
    gap: f32,
}

impl Scene {
    /// Draws the whole scene on a sheet. `pictorial` gives the fourth view its direction and
    /// projection; its window and planes are fitted to the scene.
    ///
    /// # Errors
    /// As for [`draw`](Self::draw).
    pub fn draw_sheet(&self, pictorial: ViewSpec, layout: Layout) -> Result<Sheet, DrawError> {
        self.check_size()?;
        let center = pictorial.matrices()?.center();
        let points = || self.parts.iter().flat_map(Part::points);
        let [min, max] = points()
            .map(|point| [point; 2])
            .reduce(|[min, max], [point, _]| [min.min(point), max.max(point)])
            .unwrap_or([center; 2]);
        let longest = Some((max - min).max_element()).filter(|&side| side > 0.0).unwrap_or(1.0);
        // With room for the lines' own width, and the same room in every view so that they line up.
        let room = longest * 0.02;
        let elevation = |side: Side, size: fn(Vec3) -> Vec2| {
            ViewSpec::elevation(side)
                .centered_on(min.midpoint(max))
                .with_size(size(max - min) + room)
        };
        let side = if layout == Layout::FirstAngle { Side::Left } else { Side::Right };

        let backed_off = pictorial.without_front().without_back();
        let fitted = backed_off.fit_points(points()).or_else(|error| match error {
            ViewError::PointBehindEye => {
                let height = pictorial.window().size().y * 3.0 * longest
                    / (pictorial.prp().z - pictorial.view_plane());
                backed_off.with_height(height).centered_on(min.midpoint(max)).fit_points(points())
            }
            ViewError::NothingToFit => Ok(backed_off.with_height(room)),
            _ => Err(error),
        })?;
        let views = [
            elevation(Side::Front, |size| vec2(size.x, size.y)),
            elevation(side, |size| vec2(size.z, size.y)),
            elevation(Side::Top, |size| vec2(size.x, size.z)),
            fitted.without_front().without_back().with_size(fitted.window().size() + room),
        ];
        let stage = Stage::whole(&self.progress);
        let [a, b, c, d] = [0, 1, 2, 3]
            .map(|i| self.draw_within(views[i], stage.part(i as f32 / 4.0, (i + 1) as f32 / 4.0)));
        Ok(Sheet { layout, views: [a?, b?, c?, d?], gap: longest * GAP })
    }
}

impl Sheet {
    /// What could not be drawn.
    #[must_use]
    pub const fn skipped(&self) -> Skipped {
        self.views[0].skipped
    }

    /// An SVG document with the four views, their names and the title.
    ///
    /// # Errors
    /// As for [`Drawing::to_svg`].
    pub fn to_svg(&self, style: &Style) -> Result<String, DrawError> {
        let sizes = self.views.each_ref().map(|drawing| drawing.view.window().size());
        let columns = [sizes[0].x, sizes[1].x.max(sizes[3].x)];
        let width = columns[0] + columns[1] + 3.0 * self.gap;
        let scale = style.scale_for(width, self.views[3].view.kind())?;
        let gap = f64::from(self.gap) * scale;
        let columns = columns.map(|column| f64::from(column) * scale);
        let rows = [sizes[0].y, sizes[2].y.max(sizes[3].y)].map(|row| f64::from(row) * scale);

        let (side, method, rows_from_top) = match self.layout {
            Layout::FirstAngle => ("left", "First-angle projection", [0, 1]),
            Layout::ThirdAngle => ("right", "Third-angle projection", [1, 0]),
        };
        let row_gap = gap.max(2.0 * LABEL_DROP);
        let size = DVec2::new(f64::from(width) * scale, rows[0] + rows[1] + 2.5 * row_gap + FOOTER);
        let mut page = Page { style, size, scale, views: Vec::new(), labels: Vec::new() };
        for (i, name) in ["front", side, "top", "pictorial"].into_iter().enumerate() {
            let (column, row) = (i % 2, i / 2);
            let above = if rows_from_top[0] == row { 0.0 } else { rows[1 - row] + row_gap };
            let middle = DVec2::new(
                gap + column as f64 * (columns[0] + gap) + columns[column] / 2.0,
                row_gap + above + rows[row] / 2.0,
            );
            let half = sizes[i].as_dvec2() * scale / 2.0;
            page.views.push((name, &self.views[i], middle + DVec2::new(-half.x, half.y)));
            page.labels.push((name.to_owned(), middle + DVec2::Y * (half.y + LABEL_DROP)));
        }
        for (line, text) in [(9.0, style.title()), (4.0, method)] {
            page.labels.push((text.to_owned(), DVec2::new(size.x / 2.0, size.y - line)));
        }
        Ok(page.to_string())
    }
}
