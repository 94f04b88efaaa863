//! Which clusters of a parallel view an object touches.

use bevy::{light::cluster::Clusters, math::Affine3A, prelude::*};

use super::objects::Clusterable;

/// The clusters are equal, slanted boxes in the world, and unit cubes in the grid's space.
pub(super) struct ClusterGrid {
    size: UVec3,
    grid_from_world: Affine3A,
    world_from_grid: Affine3A,
    /// The radius of the sphere round one cluster.
    cell_radius: f32,
}

impl ClusterGrid {
    pub fn new(clusters: &Clusters, clip_from_view: Mat4, pose: &GlobalTransform) -> Self {
        let (size, depth) = (clusters.dimensions, clusters.far - clusters.near);
        // From 0 to 1: rightwards and downwards over the picture, and away through the slices.
        let scale =
            vec3(clip_from_view.x_axis.x / 2.0, -clip_from_view.y_axis.y / 2.0, -1.0 / depth);
        let shift =
            (clip_from_view.w_axis.xy() * vec2(0.5, -0.5) + 0.5).extend(-clusters.near / depth);
        let grid_from_world = Affine3A::from_scale(size.as_vec3())
            * Affine3A::from_translation(shift)
            * Affine3A::from_scale(scale)
            * pose.affine().inverse();
        let world_from_grid = grid_from_world.inverse();
        let diagonals =
            [Vec3::ONE, vec3(-1.0, 1.0, 1.0), vec3(1.0, -1.0, 1.0), vec3(1.0, 1.0, -1.0)];
        let longest =
            diagonals.map(|diagonal| world_from_grid.transform_vector3(diagonal).length());
        let cell_radius = longest.into_iter().fold(0.0, f32::max) / 2.0;
        Self { size, grid_from_world, world_from_grid, cell_radius }
    }

    /// Visits the index of each cluster that the object touches, and of a few that it just misses.
    pub fn each_cell_touching(&self, object: &Clusterable, mut visit: impl FnMut(usize)) {
        let center = self.grid_from_world.transform_point3(object.center);
        let row_lengths = [0, 1, 2].map(|axis| self.grid_from_world.matrix3.row(axis).length());
        let reach = Vec3::from(row_lengths) * object.radius;
        let (from, to) =
            ((center - reach).as_uvec3(), (center + reach).ceil().as_uvec3().min(self.size));
        let sides = self.world_from_grid.matrix3.transpose();
        for y in from.y..to.y {
            for x in from.x..to.x {
                for z in from.z..to.z {
                    let in_grid = uvec3(x, y, z).as_vec3() + 0.5 - center;
                    let offset = self.world_from_grid.transform_vector3(in_grid);
                    let (way, distance) = offset.normalize_and_length();
                    let towards_object = (sides * way).abs().element_sum() / 2.0;
                    if distance - towards_object <= object.radius && self.meets_cone(object, offset)
                    {
                        visit(((y * self.size.x + x) * self.size.z + z) as usize);
                    }
                }
            }
        }
    }

    /// Whether a cluster whose centre is at `offset` from a spot light may be in its cone.
    fn meets_cone(&self, object: &Clusterable, offset: Vec3) -> bool {
        object.cone.is_none_or(|(axis, turn)| {
            let along = offset.dot(axis);
            let outside = turn.perp_dot(vec2(along, (offset - axis * along).length()));
            outside <= self.cell_radius && along >= -self.cell_radius
        })
    }
}
