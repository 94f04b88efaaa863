//! The triangles or lines of one mesh, as input to a drawing.

use std::sync::Arc;

use phigs_view::glam::{Affine3A, Vec3};

/// A mesh or a polyline, placed in the world. Clones share their vertices, so instances are cheap.
#[derive(Clone, Debug)]
#[must_use]
pub struct Part {
    pub(crate) name: String,
    pub(crate) positions: Arc<[Vec3]>,
    /// `None` for a polyline.
    pub(crate) triangles: Option<Arc<[[u32; 3]]>>,
    pub(crate) world_from_part: Affine3A,
    pub(crate) color: [u8; 3],
    pub(crate) triangle_colors: Arc<[[u8; 3]]>,
    pub(crate) has_creases: bool,
}

impl Part {
    /// A mesh, open or closed and wound either way. Both sides of a triangle hide what is behind.
    ///
    /// Vertices at the same place are welded, so seams of normals or UVs are not drawn.
    pub fn triangles(
        positions: impl Into<Arc<[Vec3]>>,
        triangles: impl Into<Arc<[[u32; 3]]>>,
    ) -> Self {
        Self { triangles: Some(triangles.into()), ..Self::polyline(positions) }
    }

    /// A line through these points. It can be hidden, and hides nothing.
    pub fn polyline(points: impl Into<Arc<[Vec3]>>) -> Self {
        Self {
            name: String::new(),
            positions: points.into(),
            triangles: None,
            world_from_part: Affine3A::IDENTITY,
            color: [235; 3],
            triangle_colors: Arc::default(),
            has_creases: true,
        }
    }

    /// Names it. In the SVG the name is the title of its visible lines.
    pub fn named(self, name: impl Into<String>) -> Self {
        Self { name: name.into(), ..self }
    }

    /// Places it. The transform may mirror and shear.
    pub fn with_transform(self, world_from_part: Affine3A) -> Self {
        Self { world_from_part, ..self }
    }

    /// The sRGB colour of its [fill](crate::Scene::with_fill). The default is light grey.
    pub fn with_color(self, color: [u8; 3]) -> Self {
        Self { color, ..self }
    }

    /// The same for each triangle. Those beyond the list have the part's colour.
    pub fn with_triangle_colors(self, colors: impl Into<Arc<[[u8; 3]]>>) -> Self {
        Self { triangle_colors: colors.into(), ..self }
    }

    /// Whether its sharp bends are drawn, as they are by default. Its outline is drawn either way.
    pub fn with_creases(self, has_creases: bool) -> Self {
        Self { has_creases, ..self }
    }

    /// What counts towards the size limit.
    pub(crate) fn size(&self) -> usize {
        self.triangles.as_ref().map_or(0, |triangles| triangles.len()).max(self.positions.len() / 3)
    }

    /// Its finite vertices, in the world.
    pub(crate) fn points(&self) -> impl Iterator<Item = Vec3> {
        let points =
            self.positions.iter().map(|&point| self.world_from_part.transform_point3(point));
        points.filter(|point| {
            point.abs().max_element() <= crate::surface::MAX_COORDINATE as f32 && point.is_finite()
        })
    }
}
