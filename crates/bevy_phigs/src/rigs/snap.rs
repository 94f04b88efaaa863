use bevy::{math::DVec2, prelude::*};
use phigs_view::ViewKind;

use super::{Follow, Overlay, preview};
use crate::{PhigsCamera, PhigsView};

/// Moves a parallel view only by whole physical pixels, so that still scenery does not shimmer. A
/// perspective view is left alone.
///
/// A [`Follow`]'s target would then jitter by up to a pixel, so it is drawn moved along with the
/// camera. Its `GlobalTransform` has that shift from [`PhigsSystems::Face`](crate::PhigsSystems)
/// to the end of the frame, and never while the game runs.
#[derive(Component, Clone, Copy, Debug, Default, PartialEq, Reflect)]
#[reflect(Component, Default, Debug, Clone, PartialEq)]
#[require(PhigsCamera)]
pub struct PixelSnap {
    /// How far the view was moved in this frame.
    #[reflect(ignore)]
    shift: Vec3,
}

/// What [`nudge_targets`] has moved, and where it really is.
#[derive(Resource, Default)]
pub(super) struct Nudged(Vec<(Entity, GlobalTransform)>);

pub(super) fn snap(mut cameras: Query<(&mut PixelSnap, &PhigsCamera, &Camera, &mut Overlay)>) {
    for (mut snap, &phigs, camera, mut overlay) in &mut cameras {
        let phigs = overlay.over(phigs);
        let scale_factor = camera.target_scaling_factor().unwrap_or(1.0);
        let shift = preview(phigs, camera).and_then(|shown| to_grid(&shown, scale_factor));
        snap.set_if_neq(PixelSnap { shift: shift.unwrap_or_default() });
        if let Some(shift) = shift {
            overlay.set(phigs.view().translated(shift), "PixelSnap");
        }
    }
}

/// The least shift that puts the world's origin on a corner of a pixel.
fn to_grid(shown: &PhigsView, scale_factor: f32) -> Option<Vec3> {
    let picture = shown.screen.filter(|_| shown.spec.kind() == ViewKind::Parallel)?.picture;
    let pixels = (picture.size() * scale_factor).as_dvec2();
    let per_unit = pixels / shown.spec.window().size().as_dvec2();
    let center = shown.matrices.center().as_dvec3();
    let [x, y, z] = shown.matrices.drawn_axes().map(|axis| axis.as_dvec2());
    let origin: DVec2 = pixels / 2.0 - (x * center.x + y * center.y + z * center.z) * per_unit;
    let shift = ((origin - origin.round()) / per_unit).as_vec2();
    Some(shown.matrices.world_from_vrc().transform_vector3(shift.extend(0.0)))
}

pub(super) fn nudge_targets(
    cameras: Query<(&PixelSnap, &Follow, &PhigsView, &Camera)>,
    children: Query<&Children>,
    mut poses: Query<&mut GlobalTransform, Without<Camera>>,
    mut nudged: ResMut<Nudged>,
    mut pending: Local<Vec<Entity>>,
) {
    for (snap, follow, view, camera) in &cameras {
        let (&[target], true) = (follow.targets(), camera.is_active) else { continue };
        if snap.shift == Vec3::ZERO || nudged.0.iter().any(|&(entity, _)| entity == target) {
            continue;
        }
        let shift =
            Transform::from_translation(view.world_from_parent.transform_vector3(snap.shift));
        pending.push(target);
        while let Some(entity) = pending.pop() {
            let Ok(mut pose) = poses.get_mut(entity) else { continue };
            nudged.0.push((entity, *pose));
            *pose = shift * *pose;
            pending.extend(children.get(entity).into_iter().flatten());
        }
    }
}

pub(super) fn any_nudged(nudged: Res<Nudged>) -> bool {
    !nudged.0.is_empty()
}

pub(super) fn restore_targets(mut nudged: ResMut<Nudged>, mut poses: Query<&mut GlobalTransform>) {
    while let Some((entity, real)) = nudged.0.pop() {
        if let Ok(mut pose) = poses.get_mut(entity) {
            *pose = real;
        }
    }
}
