//! Keeping a listener for spatial sound where the player is looking.

mod on_camera;

use bevy::{ecs::system::SystemParam, prelude::*};
use phigs_view::ViewKind;

use super::{PhigsCamera, overlay::Overlay, sets::PhigsSystems, view::PhigsView};
use crate::{misplaced::add_check, warnings::warn_in};

/// Keeps a child of a [`PhigsCamera`] where the player is looking, with its x axis to the right on screen. Put
/// the listener of any audio crate beside it.
///
/// The camera itself stands about 100 units back in a parallel view, where a listener would hear almost nothing.
/// This child is at the centre of the view's window, which is where the rigs keep their target. Under a
/// `FirstPerson` rig in perspective it is at the eye.
///
/// Bevy's own `SpatialListener` does not need this. On the camera or under it, it hears from the same place.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_phigs::prelude::*;
/// # #[derive(Component, Default)]
/// # struct SpatialListener;
/// fn spawn_camera(mut commands: Commands) {
///     commands.spawn((
///         PhigsCamera::new(ViewSpec::isometric()),
///         children![(ViewListener, SpatialListener::default())],
///     ));
/// }
/// ```
#[derive(Component, Clone, Copy, Debug, Default, PartialEq, Eq, Reflect)]
#[reflect(Component, Default, Debug, Clone, PartialEq, no_auto_register)]
#[require(Transform)]
#[type_path = "bevy_phigs"]
pub struct ViewListener;

pub(crate) fn plugin(app: &mut App) {
    let place = place.run_if(any_with_component::<ViewListener>);
    app.register_type::<ViewListener>().add_plugins(on_camera::plugin).add_systems(
        PostUpdate,
        place.after(PhigsSystems::Resolve).before(TransformSystems::Propagate),
    );
    add_check::<ViewListener>(app, |entity, world| {
        let camera = entity.get::<ChildOf>().and_then(|it| world.get::<PhigsCamera>(it.parent()));
        if entity.contains::<ViewListener>() && camera.is_none() {
            let cure = "does nothing here; put it on a child of a PhigsCamera";
            warn_in(world, "ViewListener", entity.id(), cure);
        }
    });
}

fn place(
    listeners: Query<(&ChildOf, &mut Transform), (With<ViewListener>, Without<PhigsCamera>)>,
    poses: ListenerPoses,
) {
    for (child_of, mut transform) in listeners {
        if let Some(pose) = poses.on_camera(child_of.parent()) {
            transform.set_if_neq(Transform::from_isometry(pose).with_scale(transform.scale));
        }
    }
}

#[derive(SystemParam)]
struct ListenerPoses<'w, 's> {
    cameras: Query<
        'w,
        's,
        (&'static PhigsView, &'static Transform, &'static Overlay),
        With<PhigsCamera>,
    >,
}

impl ListenerPoses<'_, '_> {
    /// Where a listener belongs, in the space of the camera's `Transform`.
    fn on_camera(&self, camera: Entity) -> Option<Isometry3d> {
        let (view, transform, overlay) = self.cameras.get(camera).ok()?;
        let is_at_eye = overlay.is_first_person && view.spec.kind() == ViewKind::Perspective;
        Some(transform.to_isometry().inverse() * pose_in(view, is_at_eye))
    }
}

/// The listener's pose in the space of the camera's parent. It faces along the middle projector, and every
/// point that is drawn in the picture's middle column is equally far from both ears.
fn pose_in(view: &PhigsView, is_at_eye: bool) -> Isometry3d {
    let (center, forward) = view.matrices.projector(Vec2::splat(0.5));
    let up = view.matrices.world_from_vrc().transform_vector3(Vec3::Y);
    let place = if is_at_eye { view.matrices.prp() } else { center };
    Isometry3d::new(place, Transform::IDENTITY.looking_to(forward, up).rotation)
}
