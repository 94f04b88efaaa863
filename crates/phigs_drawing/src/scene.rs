//! A set of parts with the options for drawing them.

use phigs_view::ViewSpec;
use rayon::prelude::*;

use crate::{
    DrawError, Drawing, Part, Progress, Skipped, crossings, edges, fill,
    index::{self, Index},
    progress::Stage,
    space::Space,
    surface::Surface,
    visibility::Splitter,
};

/// Parts, and what to draw of them.
///
/// The lines are polylines, boundaries, creases, silhouettes, the lines where faces pass through
/// each other, and the cuts that a front or back plane makes.
#[derive(Clone, Debug)]
#[must_use]
pub struct Scene {
    pub(crate) parts: Vec<Part>,
    crease_angle: f32,
    fill: bool,
    intersections: bool,
    pub(crate) progress: Progress,
}

impl Scene {
    /// The most triangles in a scene, counting every instance. Three points of a polyline, or three
    /// vertices beyond what the triangles could use, count as one.
    pub const MAX_SIZE: usize = 5_000_000;

    /// A scene of these parts.
    pub fn new(parts: impl IntoIterator<Item = Part>) -> Self {
        let (parts, progress) = (parts.into_iter().collect(), Progress::default());
        Self { parts, crease_angle: 30f32.to_radians(), fill: false, intersections: true, progress }
    }

    /// Draws an edge where the surface bends by more than this many radians. The default is 30°.
    pub fn with_crease_angle(self, crease_angle: f32) -> Self {
        Self { crease_angle, ..self }
    }

    /// Also works out flat-shaded faces, to go under the lines.
    pub fn with_fill(self, fill: bool) -> Self {
        Self { fill, ..self }
    }

    /// Whether a line is drawn where two faces pass through each other, as it is by default. It belongs
    /// to the later of their parts.
    pub fn with_intersections(self, intersections: bool) -> Self {
        Self { intersections, ..self }
    }

    /// Reports to `progress` while it is drawn.
    pub fn with_progress(self, progress: Progress) -> Self {
        Self { progress, ..self }
    }

    /// Splits the edges within the view volume into visible and hidden pieces, on every core.
    ///
    /// # Errors
    /// If the view is invalid or the scene is too large. Bad triangles are
    /// [skipped](Drawing::skipped).
    pub fn draw(&self, view: ViewSpec) -> Result<Drawing, DrawError> {
        self.check_size()?;
        self.draw_within(view, Stage::whole(&self.progress))
    }

    pub(crate) fn check_size(&self) -> Result<(), DrawError> {
        let size = self.parts.iter().map(Part::size).sum();
        if size > Self::MAX_SIZE { Err(DrawError::TooLarge(size)) } else { Ok(()) }
    }

    pub(crate) fn draw_within(&self, view: ViewSpec, stage: Stage) -> Result<Drawing, DrawError> {
        let space = Space::new(view)?;
        let surfaces: Vec<Surface> =
            self.parts.par_iter().map(|part| Surface::new(part, &space)).collect();
        stage.reach(0.15);

        let crease_cos = f64::from(self.crease_angle).clamp(0.0, std::f64::consts::PI).cos();
        let find_edges = || {
            let of_part = |(part, surface): (usize, _)| {
                let crease_cos = if self.parts[part].has_creases { crease_cos } else { -1.0 };
                edges::find(surface, part, &space, crease_cos)
            };
            surfaces.par_iter().enumerate().flat_map_iter(of_part).collect::<Vec<_>>()
        };
        let (mut edges, (occluders, cuts)) =
            rayon::join(find_edges, || index::occluders(&surfaces, &space));
        let find_crossings = || match self.intersections {
            true => crossings::find(&occluders, &space, crease_cos),
            false => Some(Vec::new()),
        };
        let (crossings, index) = rayon::join(find_crossings, || Index::new(&occluders, &space));
        let skipped = Skipped { intersections: crossings.is_none(), ..Skipped::default() };
        edges.extend(cuts.into_iter().chain(crossings.into_iter().flatten()));
        edges.sort_by_key(|edge| edge.part);
        stage.reach(0.4);

        let lines_end = if self.fill { 0.6 } else { 1.0 };
        let mut splitter = Splitter::new(&index, &space);
        let split = move |edge: &_, pieces: &mut _| splitter.split(edge, pieces);
        let pieces = stage.part(0.4, lines_end).map(&edges, split);
        let of_kind =
            |seen| pieces.iter().filter(move |piece| piece.1 == seen).map(|piece| piece.0);
        let faces = match self.fill {
            true => fill::faces(&index, &space, stage.part(lines_end, 1.0)),
            false => Vec::new(),
        };
        Ok(Drawing {
            view,
            names: self.parts.iter().map(|part| part.name.clone()).collect(),
            visible: of_kind(true).collect(),
            hidden: of_kind(false).collect(),
            faces,
            skipped: surfaces.iter().map(|surface| surface.skipped).fold(skipped, Skipped::plus),
        })
    }
}
