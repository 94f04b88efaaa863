//! Colouring some of a map's cells.

use bevy::{
    asset::RenderAssetUsages,
    mesh::{Indices, PrimitiveTopology},
    platform::collections::HashMap,
    prelude::*,
};

use crate::{
    faces,
    terrain::{Placed, Terrain, solid::SolidKind},
};

/// A tint is this many units above what it colours, so that it is not lost in that surface.
const LIFT: f32 = 0.035;

/// Colours some cells of the [`TiledMap`](crate::TiledMap) on the same entity, as for a movement range.
///
/// Each colour is blended by its alpha over the highest floor of its cell, which may be the top of a box or a ramp.
/// Whatever stands in front hides it, and lights do not change it.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_phigs_tiled::{CellTints, TiledMap};
/// fn show_range(mut commands: Commands, map: Single<(Entity, &TiledMap)>) {
///     let free = (0..5).map(|x| ivec2(x, 3)).filter(|&cell| !map.1.is_blocked(cell));
///     let blue = Color::srgba(0.2, 0.4, 1.0, 0.5);
///     commands.entity(map.0).insert(CellTints(free.map(|cell| (cell, blue)).collect()));
/// }
/// ```
#[derive(Component, Clone, Debug, Default, PartialEq, Deref, DerefMut)]
pub struct CellTints(pub HashMap<IVec2, Color>);

impl CellTints {
    pub(crate) fn mesh(&self, terrain: &Terrain) -> Mesh {
        let (mut positions, mut colors, mut indices) = (Vec::new(), Vec::new(), Vec::new());
        let (layout, view) = (terrain.contents().layout, terrain.contents().view);
        // Moving it along the projectors keeps it on its cell in the map's own view.
        let lift = view.lift() * -view.rise.y * LIFT;
        for (&cell, color) in &self.0 {
            let (middle, mut top) = (terrain.center(cell), None::<Vec3>);
            terrain.solids_in(
                Rect { min: middle, max: middle },
                |Placed { solid, offset, .. }| {
                    let (at, is_floor) =
                        (middle - offset.xz(), solid.kind == SolidKind::Platform && !solid.is_roof);
                    let height = solid.top_at(at) + offset.y;
                    if is_floor
                        && solid.nearest(at).distance(at) < 0.01
                        && top.is_none_or(|it| height > it.z)
                    {
                        top = Some(solid.top.with_z(height));
                    }
                },
            );
            let point = |at: &Vec2| {
                (middle + *at).extend(top.unwrap_or_default().dot(at.extend(1.0))).xzy() + lift
            };
            let corners = Vec::from_iter(layout.cell_corners().iter().map(point));
            indices.extend(faces::triangles(&corners, Vec3::Y, positions.len() as u32));
            colors.extend(corners.iter().map(|_| color.to_linear().to_f32_array()));
            positions.extend(corners);
        }
        Mesh::new(PrimitiveTopology::TriangleList, RenderAssetUsages::default())
            .with_inserted_attribute(Mesh::ATTRIBUTE_NORMAL, vec![Vec3::Y; positions.len()])
            .with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, positions)
            .with_inserted_attribute(Mesh::ATTRIBUTE_COLOR, colors)
            .with_inserted_indices(Indices::U32(indices))
    }
}
