use bevy::{ecs::entity::EntityHashMap, math::DVec2, pbr::PreviousGlobalTransform, prelude::*};
use phigs_view::ViewKind;

use super::{Follow, LiveShot, Overlay, Take};
use crate::{PhigsCamera, PhigsView};

/// Moves a parallel view only by whole physical pixels, so that still scenery does not shimmer. A
/// perspective view is left alone.
///
/// A [`Follow`]'s targets would then jitter by up to a pixel, so they are drawn moved along with
/// the camera. Their `GlobalTransform`s have that shift from
/// [`PhigsSystems::Face`](crate::PhigsSystems) to the end of the frame, and never while the game
/// runs.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_phigs::prelude::*;
/// fn spawn_camera(commands: &mut Commands, hero: Entity) {
///     let sprites = AspectPolicy::PixelsPerUnit(16.0);
///     let camera = PhigsCamera::new(ViewSpec::pixel_dimetric()).with_aspect(sprites);
///     commands.spawn((camera, Follow::new(hero).with_damping(0.2), PixelSnap::default()));
/// }
/// ```
#[derive(Component, Clone, Copy, Debug, Default, PartialEq, Reflect)]
#[reflect(Component, Default, Debug, Clone, PartialEq)]
#[require(PhigsCamera)]
#[non_exhaustive]
pub struct PixelSnap {}

/// What has been moved onto pixels: where each really is, and where it was drawn.
#[derive(Resource, Default)]
pub(super) struct Nudged(EntityHashMap<[GlobalTransform; 2]>);

/// Moves `take` onto the pixel grid, and returns by how much.
pub(super) fn snap(take: &mut Take, scale_factor: f32) -> Vec3 {
    let shown = take.camera.fitted(take.screen).ok();
    let shift = shown.and_then(|shown| to_grid(&shown, scale_factor));
    let shift = shift.filter(|shift| shift.is_finite()).unwrap_or_default();
    take.camera.edit(|view| view.translated(shift));
    shift
}

/// Where a parallel view draws the world's origin, in physical pixels from the picture's bottom
/// left, and how many of those a unit is.
pub(super) fn origin(shown: &PhigsView, scale_factor: f32) -> Option<(DVec2, DVec2)> {
    let picture = shown.screen.filter(|_| shown.spec.kind() == ViewKind::Parallel)?.picture;
    let pixels = (picture.size() * scale_factor).as_dvec2();
    let per_unit = pixels / shown.spec.window().size().as_dvec2();
    let center = shown.matrices.center().as_dvec3();
    let [x, y, z] = shown.matrices.drawn_axes().map(|axis| axis.as_dvec2());
    Some((pixels / 2.0 - (x * center.x + y * center.y + z * center.z) * per_unit, per_unit))
}

/// The least shift that puts the world's origin on a corner of a pixel.
fn to_grid(shown: &PhigsView, scale_factor: f32) -> Option<Vec3> {
    let (origin, per_unit) = origin(shown, scale_factor)?;
    let shift = ((origin - origin.round()) / per_unit).as_vec2();
    Some(shown.matrices.world_from_vrc().transform_vector3(shift.extend(0.0)))
}

pub(super) fn nudge_targets(
    cameras: Query<(Entity, &Overlay, &LiveShot, &PhigsView, &Camera)>,
    follows: Query<&Follow>,
    children: Query<&Children>,
    mut poses: Query<&mut GlobalTransform, Without<Camera>>,
    mut nudged: ResMut<Nudged>,
) {
    for (entity, overlay, live, view, camera) in &cameras {
        if overlay.snap == Vec3::ZERO || !camera.is_active {
            continue;
        }
        let Ok(follow) = follows.get(live.shot().unwrap_or(entity)) else { continue };
        let shift = view.world_from_parent.transform_vector3(overlay.snap);
        for (target, _) in follow.targets() {
            nudged.shift(target, shift, &children, &mut poses);
        }
    }
}

impl Nudged {
    /// Moves what is drawn of an entity and its descendants, unless it has been moved already.
    pub fn shift(
        &mut self,
        entity: Entity,
        shift: Vec3,
        children: &Query<&Children>,
        poses: &mut Query<&mut GlobalTransform, Without<Camera>>,
    ) {
        if let (false, Ok(mut pose)) = (self.0.contains_key(&entity), poses.get_mut(entity)) {
            let drawn = Transform::from_translation(shift) * *pose;
            self.0.insert(entity, [std::mem::replace(&mut *pose, drawn), drawn]);
            for &child in children.get(entity).into_iter().flatten() {
                self.shift(child, shift, children, poses);
            }
        }
    }
}

pub(super) fn any_nudged(nudged: Res<Nudged>) -> bool {
    !nudged.0.is_empty()
}

pub(super) fn restore_targets(nudged: Res<Nudged>, mut poses: Query<&mut GlobalTransform>) {
    for (&entity, &[real, _]) in &nudged.0 {
        if let Ok(mut pose) = poses.get_mut(entity) {
            *pose = real;
        }
    }
}

/// Bevy has just taken the restored places for the last frame's, which would give a still target
/// motion vectors.
pub(super) fn record_drawn(
    mut nudged: ResMut<Nudged>,
    mut meshes: Query<(&mut PreviousGlobalTransform, &mut GlobalTransform)>,
) {
    for (entity, [_, drawn]) in nudged.0.drain() {
        if let Ok((mut previous, mut pose)) = meshes.get_mut(entity) {
            previous.bypass_change_detection().0 = drawn.affine();
            // Bevy records a place only if it has changed since the last record.
            pose.set_changed();
        }
    }
}
