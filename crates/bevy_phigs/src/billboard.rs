use bevy::{
    camera::primitives::Aabb, math::Affine3A, prelude::*, transform::helper::TransformHelper,
};
use phigs_view::ViewKind;

use crate::{
    PhigsSystems, PhigsView,
    version::{OnRemove, bounds_of},
};

/// Seen from straight above, nothing upright has a picture. The quad's top comes at most this many
/// of its heights towards the viewer.
const MAX_RISE: f32 = 8.0;

/// Keeps a quad undistorted on screen under a [`PhigsCamera`](crate::PhigsCamera).
///
/// Put it on a mesh in the XY plane, such as a `Rectangle`. The mesh's bottom edge stands on the
/// entity's position, and a unit of it is drawn as large as a unit on the view plane would be
/// there. It stands upright, so a wall behind it stays behind it all the way up. The entity's
/// scale counts and its rotation does not. Its `Transform` and its children are left alone.
///
/// When a perspective view plane is tilted, an upright quad tapers like everything else that is
/// upright. A [`flat`](Self::flat) one never does.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_phigs::prelude::*;
/// fn spawn_hero(mut commands: Commands, mut meshes: ResMut<Assets<Mesh>>) {
///     let quad = Mesh3d(meshes.add(Rectangle::new(1.0, 2.0)));
///     commands.spawn((Billboard::default(), quad, Transform::from_xyz(3.0, 0.0, 1.0)));
/// }
/// ```
#[derive(Component, Clone, Copy, Debug, Default, PartialEq, Reflect)]
#[reflect(Component, Default, Debug, Clone, PartialEq)]
#[require(Transform)]
pub struct Billboard {
    #[entities]
    camera: Option<Entity>,
    flat: bool,
}

impl Billboard {
    /// Faces this camera. The default is the active one with the lowest order.
    #[must_use]
    pub const fn with_camera(self, camera: Entity) -> Self {
        Self { camera: Some(camera), ..self }
    }

    /// Lies parallel to the view plane, even if that leans it into a wall. Suits labels.
    #[must_use]
    pub const fn flat(self) -> Self {
        Self { flat: true, ..self }
    }

    /// The steps in the world that are drawn one unit right and one unit up.
    fn axes(&self, view: &PhigsView, anchor: Vec3, height: f32) -> [Vec3; 2] {
        let [u, v, _] = view.axes();
        // Stretching the window to the viewport should not stretch the sprite.
        let shape = |size: Vec2| size.x / size.y;
        let window = shape(view.spec.window().size());
        let u = u * view.screen.map_or(1.0, |screen| window / shape(screen.picture.size()));
        if self.flat {
            return [u, v];
        }
        // A step along a projector moves nothing in the picture.
        let eye = view.world_from_parent.transform_point3(view.matrices.prp());
        let projector = |point: Vec3| match view.spec.kind() {
            ViewKind::Parallel => (-view.projector(Vec2::splat(0.5)).1, MAX_RISE),
            ViewKind::Perspective => {
                let (toward, distance) = (eye - point).normalize_and_length();
                (toward, MAX_RISE.min(distance / height.max(1e-6) / 2.0))
            }
        };
        let slide = |step: Vec3, from: Vec3, normal: Vec3| {
            let (toward, limit) = projector(from);
            let (off, rate) = (step.dot(normal), toward.dot(normal));
            if off.abs() < 1e-6 {
                return step;
            }
            let length = if rate.abs() < 1e-6 { limit } else { -off / rate };
            step + toward * length.max(-limit).min(limit)
        };
        let right = slide(u, anchor, Vec3::Y);
        let up = slide(v, anchor + v * height, right.cross(Vec3::Y).normalize_or_zero());
        [right, up]
    }
}

pub(crate) fn plugin(app: &mut App) {
    app.register_type::<Billboard>()
        .add_systems(
            PostUpdate,
            face.run_if(any_with_component::<Billboard>).in_set(PhigsSystems::Face),
        )
        .add_observer(release);
}

pub(crate) fn face(
    cameras: Query<(&Camera, &PhigsView)>,
    mut billboards: Query<(
        Entity,
        &Billboard,
        &mut GlobalTransform,
        Option<&Aabb>,
        Option<&Mesh3d>,
    )>,
    meshes: Option<Res<Assets<Mesh>>>,
    transforms: TransformHelper,
) {
    let active = cameras.iter().filter(|(camera, _)| camera.is_active);
    let main = active.min_by_key(|(camera, _)| camera.order);
    for (entity, billboard, mut global, bounds, mesh) in &mut billboards {
        let camera = billboard.camera.map_or(main, |camera| cameras.get(camera).ok());
        let (Some((_, view)), Ok(placed)) = (camera, transforms.compute_global_transform(entity))
        else {
            continue;
        };
        // A mesh that is never culled has no `Aabb`.
        let bounds = bounds.copied().or_else(|| bounds_of(meshes.as_ref()?.get(mesh?)?));
        let (bottom, top) = bounds.map_or((0.0, 1.0), |bounds| (bounds.min().y, bounds.max().y));
        let (scale, anchor) = (placed.scale(), placed.translation());
        let [right, up] = billboard.axes(view, anchor, (top - bottom) * scale.y);
        let normal = right.cross(up).normalize();
        let axes = Mat3::from_cols(right * scale.x, up * scale.y, normal * scale.z);
        let facing = Affine3A::from_mat3_translation(axes, anchor - axes.y_axis * bottom);
        if facing.is_finite() {
            global.set_if_neq(facing.into());
        }
    }
}

fn release(remove: OnRemove<Billboard>, mut transforms: Query<&mut Transform>) {
    if let Ok(mut transform) = transforms.get_mut(remove.entity) {
        transform.set_changed();
    }
}
