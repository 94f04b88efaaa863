//! The solid that a sprite is a picture of.

pub(super) mod art_view;
mod faces;
mod polygon;
pub(super) mod relief;

use bevy::{
    asset::RenderAssetUsages,
    mesh::{Indices, PrimitiveTopology},
    prelude::*,
};
use phigs_view::ViewSpec;

use self::{art_view::ArtView, faces::Face};

/// A mesh is moved this far towards the viewer, so that it covers a surface that it lies on.
const LIFT: f32 = 1e-3;
/// A mesh is moved further for each unit from its picture's bottom right corner. Of two pictures in
/// one plane, the one that is lower on screen then covers the other.
const LIFT_PER_UNIT: Vec2 = vec2(4e-4, 1.5e-3);
/// That adds at most this much, which is less than one order of a sprite does.
const MAX_LIFT: Vec2 = vec2(6e-4, 2.4e-3);

/// The solid that a [`WorldSprite`](crate::WorldSprite) is a picture of, which gives each texel its
/// depth, its light and its shadow.
///
/// Each constructor takes the view that the art was drawn for. Only the directions in which that view
/// draws the axes matter. Under it the picture is exactly the artist's, whatever the shape.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_phigs::prelude::*;
/// fn spawn_rug(mut commands: Commands, assets: Res<AssetServer>) {
///     let shape = SpriteShape::floor(ViewSpec::pixel_dimetric());
///     let rug = WorldSprite::new(assets.load("rug.png")).with_pivot(Vec2::splat(0.5));
///     commands.spawn(rug.with_shape(shape));
/// }
/// ```
#[derive(Clone, Debug, PartialEq, Reflect)]
#[reflect(Debug, Clone, PartialEq)]
#[must_use]
#[type_path = "bevy_phigs::sprites"]
pub struct SpriteShape {
    pub(super) kind: ShapeKind,
    drawn_for: ViewSpec,
}

#[derive(Clone, Debug, PartialEq, Reflect)]
#[type_path = "bevy_phigs::sprites"]
pub(super) enum ShapeKind {
    Upright,
    Floor,
    Wall { along: Vec3 },
    Cuboid { size: Vec3 },
    DepthMap { image: Handle<Image>, range: [f32; 2] },
}

impl SpriteShape {
    /// A standing plane that turns to each camera, for people and trees. A sprite with no shape is
    /// drawn in the same way, but is picked by its whole rectangle.
    pub const fn upright() -> Self {
        Self { kind: ShapeKind::Upright, drawn_for: ViewSpec::isometric() }
    }

    /// Level ground at the entity's height, for tiles, rugs and markers.
    pub const fn floor(drawn_for: ViewSpec) -> Self {
        Self { kind: ShapeKind::Floor, drawn_for }
    }

    /// An upright plane through the entity, for fences and house fronts. It runs `along` a level
    /// direction, such as `Vec3::X`. What is drawn below its foot lies on the ground.
    pub const fn wall(drawn_for: ViewSpec, along: Vec3) -> Self {
        Self { kind: ShapeKind::Wall { along }, drawn_for }
    }

    /// A box that has the middle of its base on the entity, for blocks, tables and houses. The faces
    /// that the artist did not draw repeat the others.
    pub const fn cuboid(drawn_for: ViewSpec, size: Vec3) -> Self {
        Self { kind: ShapeKind::Cuboid { size }, drawn_for }
    }

    /// Takes each texel's depth from a grey picture of the image's size. `range` has the distances from
    /// the pivot towards the viewer that black and white stand for, in units.
    ///
    /// A camera that looks down more or less steeply than `drawn_for` draws the sprite upright.
    pub const fn depth_map(drawn_for: ViewSpec, image: Handle<Image>, range: [f32; 2]) -> Self {
        Self { kind: ShapeKind::DepthMap { image, range }, drawn_for }
    }

    /// The mesh of a floor, a wall or a box, for a material of your own that culls back faces.
    ///
    /// The mesh covers a convex outline round `points`, which are in units right of and above the pivot
    /// in the picture. Each vertex has its place in the picture, in the same units, as its UV.
    ///
    /// Returns `None` for any other shape, for an invalid view or size, and for points with no area.
    #[must_use]
    pub fn mesh(&self, points: &[Vec2]) -> Option<Mesh> {
        self.lifted_mesh(points, 1.0)
    }

    /// The same, with this share of the [`LIFT`]. With none, the meshes of several parts of a picture meet.
    pub(super) fn lifted_mesh(&self, points: &[Vec2], share: f32) -> Option<Mesh> {
        let view = self.view().filter(|_| self.is_mesh() && self.fault().is_none())?;
        let outline = polygon::enclosing(points, view.drawn_axes())?;
        let bounds = outline.iter().fold(Rect::EMPTY, |all, &corner| all.union_point(corner));
        let bottom_right = vec2(bounds.max.x, bounds.min.y);
        let lift_per_unit = LIFT_PER_UNIT.min(MAX_LIFT / bounds.size());
        let (mut positions, mut normals, mut places) = (Vec::new(), Vec::new(), Vec::new());
        let mut indices = Vec::new();
        for Face { corners, normal } in faces::of(&self.kind, &view, &outline) {
            let (first, count) = (positions.len() as u32, corners.len() as u32);
            indices.extend((2..count).flat_map(|i| [first, first + i - 1, first + i]));
            for (position, place) in corners {
                let lift = LIFT + lift_per_unit.dot((place - bottom_right).abs());
                positions.push(position + view.toward() * lift * share);
                normals.push(normal);
                places.push(place);
            }
        }
        let mesh = Mesh::new(PrimitiveTopology::TriangleList, RenderAssetUsages::default());
        (!indices.is_empty()).then(|| {
            mesh.with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, positions)
                .with_inserted_attribute(Mesh::ATTRIBUTE_NORMAL, normals)
                .with_inserted_attribute(Mesh::ATTRIBUTE_UV_0, places)
                .with_inserted_indices(Indices::U32(indices))
        })
    }

    /// Whether it is fixed in the world, and does not turn to the camera.
    pub(super) const fn is_mesh(&self) -> bool {
        matches!(self.kind, ShapeKind::Floor | ShapeKind::Wall { .. } | ShapeKind::Cuboid { .. })
    }

    pub(super) fn view(&self) -> Option<ArtView> {
        ArtView::new(self.drawn_for.matrices().ok()?.drawn_axes())
    }

    /// Why it cannot be drawn, and the cure.
    pub(super) fn fault(&self) -> Option<&'static str> {
        match self.kind {
            _ if self.view().is_none() => Some("its shape's view is invalid; give it a valid one"),
            ShapeKind::Wall { along } if along.xz().try_normalize().is_none() => {
                Some("its wall runs along no level direction; give it one such as `Vec3::X`")
            }
            ShapeKind::Cuboid { size } if !size.is_finite() || size.min_element() < 0.0 => {
                Some("its box has a side that is negative or no number; give it three lengths")
            }
            ShapeKind::DepthMap { range, .. } if !Vec2::from(range).is_finite() => {
                Some("the range of its depth map is not finite; give it two distances")
            }
            _ => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const CORNERS: [Vec2; 4] = [vec2(-2.0, -1.5), vec2(2.0, -1.5), vec2(2.0, 3.0), vec2(-2.0, 3.0)];

    /// Each triangle's corners and UVs, if it faces the viewer.
    fn front_triangles(shape: &SpriteShape) -> Vec<[(Vec3, Vec2); 3]> {
        let mesh = shape.mesh(&CORNERS).unwrap();
        let positions = mesh.attribute(Mesh::ATTRIBUTE_POSITION).unwrap().as_float3().unwrap();
        let Some(bevy::mesh::VertexAttributeValues::Float32x2(uvs)) =
            mesh.attribute(Mesh::ATTRIBUTE_UV_0)
        else {
            panic!("it has no UVs")
        };
        let corners = mesh.indices().unwrap().iter().map(|i| (positions[i].into(), uvs[i].into()));
        let corners: Vec<(Vec3, Vec2)> = corners.collect();
        let is_front = |triangle: &[(Vec3, Vec2); 3]| {
            let [a, b, c] = triangle.map(|(at, _)| drawn(shape.drawn_for, at));
            (b - a).perp_dot(c - a) > 1e-4
        };
        corners.as_chunks().0.iter().copied().filter(is_front).collect()
    }

    /// Where a preset draws a point, in units from the middle of its window, which is 10 across.
    fn drawn(view: ViewSpec, point: Vec3) -> Vec2 {
        (view.project(point).unwrap().xy() - 0.5) * 10.0
    }

    #[test]
    fn under_its_own_view_every_shape_shows_each_place_of_the_picture_once() {
        let parallel =
            ViewSpec::presets().filter(|(_, view)| view.kind() == phigs_view::ViewKind::Parallel);
        for (name, view) in parallel {
            for shape in [
                SpriteShape::floor(view),
                SpriteShape::wall(view, Vec3::X),
                SpriteShape::wall(view, Vec3::Z),
                SpriteShape::cuboid(view, vec3(1.0, 1.5, 2.0)),
                SpriteShape::cuboid(view, vec3(9.0, 0.0, 1.0)),
                SpriteShape::cuboid(view, vec3(3.9, 2.9, 9.0)),
            ] {
                let triangles = front_triangles(&shape);
                let is_in_place = |(at, uv): &(Vec3, Vec2)| drawn(view, *at).abs_diff_eq(*uv, 1e-3);
                assert!(triangles.iter().flatten().all(is_in_place), "{name} {:?}", shape.kind);
                let areas = triangles.iter().map(|[a, b, c]| (b.1 - a.1).perp_dot(c.1 - a.1) / 2.0);
                let area: f32 = areas.sum();
                assert!((area - 18.0).abs() < 5e-3, "{name} {:?} covers {area}", shape.kind);
            }
        }
    }

    #[test]
    fn nothing_that_overhangs_a_wall_or_a_box_is_under_the_ground() {
        for view in [ViewSpec::pixel_dimetric(), ViewSpec::three_quarter(), ViewSpec::cabinet()] {
            for shape in [SpriteShape::wall(view, Vec3::X), SpriteShape::cuboid(view, Vec3::ONE)] {
                let heights = front_triangles(&shape).into_iter().flatten().map(|(at, _)| at.y);
                assert!((0.0..0.01).contains(&heights.fold(f32::MAX, f32::min)));
            }
        }
    }

    #[test]
    fn bad_sizes_and_views_give_a_cure_and_no_mesh() {
        let view = ViewSpec::isometric();
        for shape in [
            SpriteShape::floor(view.with_vpn(Vec3::ZERO)),
            SpriteShape::wall(view, Vec3::Y),
            SpriteShape::cuboid(view, Vec3::NAN),
        ] {
            assert!(shape.fault().is_some() && shape.mesh(&CORNERS).is_none());
        }
        assert!(SpriteShape::floor(view).mesh(&[Vec2::NAN, Vec2::ONE]).is_none());
    }
}
