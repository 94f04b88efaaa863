//! How far from a camera the meshes are that it shows, and that shadows can fall on.

use std::any::TypeId;

use bevy::{
    camera::{primitives::Aabb, visibility::VisibleEntities},
    ecs::system::SystemParam,
    light::NotShadowReceiver,
    math::Affine3A,
    prelude::*,
};

use crate::camera::lens::{Lens, volume::Volume};

/// Ranges of distances from the eye.
#[derive(Clone, Copy)]
pub(super) struct Depths {
    /// Holds every mesh in the picture.
    pub all: [f32; 2],
    /// Holds the small meshes. The box of a large one, such as a whole level, says little of where it shows.
    pub small: Option<[f32; 2]>,
    /// Whether any mesh reaches into the range where the subject was expected.
    pub is_at_subject: bool,
}

#[derive(SystemParam)]
pub(super) struct Receivers<'w, 's> {
    cameras: Query<'w, 's, (&'static GlobalTransform, &'static VisibleEntities)>,
    meshes: Query<'w, 's, (&'static GlobalTransform, &'static Aabb), Without<NotShadowReceiver>>,
    painted: Query<'w, 's, &'static MeshMaterial3d<StandardMaterial>>,
    materials: Option<Res<'w, Assets<StandardMaterial>>>,
}

impl Receivers<'_, '_> {
    /// Returns `None` if the camera shows nothing. `expected` is the range round the subject. What lies within it
    /// is not measured exactly, and may be left out of the result.
    pub fn depths(&self, camera: Entity, lens: &Lens, expected: [f32; 2]) -> Option<Depths> {
        let (pose, visible) = self.cameras.get(camera).ok()?;
        let view_from_world = pose.affine().inverse();
        let forward = -view_from_world.matrix3.row(2);
        let mut depths: Option<Depths> = None;
        for &mesh in visible.iter(TypeId::of::<Mesh3d>()) {
            let Ok((mesh_pose, bounds)) = self.meshes.get(mesh) else { continue };
            let world_from_local = mesh_pose.affine();
            let middle = forward.dot(world_from_local.transform_point3a(bounds.center))
                - view_from_world.translation.z;
            let half = world_from_local.matrix3.mul_transpose_vec3a(forward).abs();
            let half = half.dot(bounds.half_extents);
            let whole = [middle - half, middle + half];
            let is_known = |depths: Depths| {
                let known = union(expected, depths.small.unwrap_or(expected));
                depths.is_at_subject && union(known, whole) == known
            };
            if depths.is_some_and(is_known) || self.is_unlit(mesh) {
                continue;
            }
            let local_from_view = (view_from_world * world_from_local).inverse();
            let Some(shown) = shown_part(whole, bounds, local_from_view, &lens.volume) else {
                continue;
            };
            let depths =
                depths.get_or_insert(Depths { all: shown, small: None, is_at_subject: false });
            depths.all = union(depths.all, shown);
            depths.is_at_subject |= shown[0] <= expected[1] && shown[1] >= expected[0];
            if shown[1] - shown[0] <= 2.0 * (expected[1] - expected[0]) {
                depths.small = Some(union(depths.small.unwrap_or(shown), shown));
            }
        }
        depths
    }

    fn is_unlit(&self, mesh: Entity) -> bool {
        let material = self.painted.get(mesh).ok().zip(self.materials.as_ref());
        material.and_then(|(handle, all)| all.get(handle)).is_some_and(|material| material.unlit)
    }
}

pub(super) fn union(a: [f32; 2], b: [f32; 2]) -> [f32; 2] {
    [a[0].min(b[0]), a[1].max(b[1])]
}

/// Narrows the distances of a `whole` box to those at which the volume's cross-section is inside each of the
/// box's six planes. Returns `None` if there are none.
fn shown_part(
    whole: [f32; 2],
    bounds: &Aabb,
    local_from_view: Affine3A,
    volume: &Volume,
) -> Option<[f32; 2]> {
    let [mut from, mut to] =
        [whole[0].max(volume.near), whole[1].min(volume.far.unwrap_or(f32::MAX))];
    for (axis, sign) in (0..3).flat_map(|axis| [(axis, 1.0), (axis, -1.0)]) {
        let normal = local_from_view.matrix3.row(axis) * sign;
        let least_across = normal.xy().dot(volume.window.center())
            - normal.xy().abs().dot(volume.window.half_size());
        let (fixed, growing) =
            if volume.perspective { (0.0, least_across) } else { (least_across, 0.0) };
        // The cross-section at a distance `d` reaches inside this plane if `rate × d ≤ room`.
        let rate = growing - normal.z;
        let room = bounds.half_extents[axis]
            - fixed
            - sign * (local_from_view.translation[axis] - bounds.center[axis]);
        if rate > 0.0 {
            to = to.min(room / rate);
        } else if rate < 0.0 {
            from = from.max(room / rate);
        }
    }
    // A flat mesh that faces the camera has a single distance, and rounding may put the ends in either order.
    (from <= to + 1e-4 * to.abs() && (to - from).is_finite()).then_some([from.min(to), to])
}

#[cfg(test)]
mod tests {
    use std::f32::consts::FRAC_PI_4;

    use super::*;

    #[test]
    fn only_the_part_of_a_huge_slope_that_is_in_the_picture_counts() {
        let ground = Aabb { center: Vec3A::ZERO, half_extents: vec3a(900.0, 0.0, 900.0) };
        let view_from_local = Affine3A::from_rotation_translation(
            Quat::from_rotation_x(FRAC_PI_4),
            Vec3::NEG_Z * 80.0,
        );
        let window = Rect::new(-4.0, -3.0, 4.0, 3.0);
        let volume = Volume::new(false, window, 0.0, None, Vec2::ZERO);
        let [from, to] =
            shown_part([-600.0, 800.0], &ground, view_from_local.inverse(), &volume).unwrap();
        assert!(vec2(from, to).abs_diff_eq(vec2(77.0, 83.0), 1e-3), "{from} to {to}");
    }
}
