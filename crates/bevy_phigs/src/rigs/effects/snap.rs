//! Moving the picture by whole pixels, for [`PixelSnap`] and for [`PixelArt`].

use bevy::prelude::*;

use crate::{
    camera::{
        PhigsCamera,
        overlay::Overlay,
        pixel_grid::{
            PixelArt, alignment::to_screen_grid, shifts::PixelShifts, target_lock::PixelLock,
        },
        screen::PixelGrid,
        view::PhigsView,
    },
    rigs::{common::output::RigOutput, shots::live::LiveShot, steering::follow::Follow},
};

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
///     commands.spawn((camera, Follow::new(hero).with_damping(0.2), PixelSnap));
/// }
/// ```
#[derive(Component, Clone, Copy, Debug, Default, PartialEq, Reflect)]
#[reflect(Component, Default, Debug, Clone, PartialEq)]
#[require(PhigsCamera)]
#[type_path = "bevy_phigs::rigs::snap"]
pub struct PixelSnap;

/// Moves the view in `output` onto whole pixels of the screen, and returns the shift.
pub(crate) fn snap(output: &mut RigOutput, scale_factor: f32) -> Vec3 {
    let shown = output.camera.fitted(output.screen).ok();
    let shift = shown.and_then(|shown| to_screen_grid(&shown, scale_factor));
    let shift = shift.filter(|shift| shift.is_finite()).unwrap_or_default();
    output.camera.edit(|view| view.translated(shift));
    shift
}

/// Moves `output` by up to a pixel of the art, so that `target` stands still on screen if it `is_kept_still`.
/// Returns the lock to pass as `last` in the next frame, and the shift that puts the target on the art's pixels.
pub(crate) fn lock_on(
    output: &mut RigOutput,
    art: &PixelArt,
    (target, is_kept_still): (Vec3, bool),
    last: Option<PixelLock>,
) -> Option<(Option<PixelLock>, Vec3)> {
    let shown = output.camera.fitted(output.screen).ok()?;
    let (lock, view_shift) = art.lock_on(&shown, target, last)?;
    if is_kept_still {
        output.lay_over(output.camera.view().translated(view_shift), "PixelArt");
    }
    Some((is_kept_still.then_some(lock), art.shift_onto_pixels(&shown, target)?))
}

/// Moves a parallel view by less than a pixel of the screen, and returns the art's grid on it.
pub(crate) fn snap_to_art(
    output: &mut RigOutput,
    art: &PixelArt,
    scale_factor: f32,
) -> Option<PixelGrid> {
    let grid = art.grid_on(&output.camera.fitted(output.screen).ok()?, scale_factor)?;
    if output.camera.view().kind() == phigs_view::ViewKind::Parallel {
        snap(output, scale_factor);
    }
    Some(grid)
}

/// Draws the targets of each snapped camera's `Follow` moved along with the camera.
pub(crate) fn shift_targets(
    cameras: Query<(Entity, &Overlay, &LiveShot, &PhigsView, &Camera)>,
    follows: Query<&Follow>,
    children: Query<&Children>,
    mut poses: Query<&mut GlobalTransform, Without<Camera>>,
    mut shifts: ResMut<PixelShifts>,
) {
    for (entity, overlay, live, view, camera) in &cameras {
        if overlay.snap == Vec3::ZERO || !camera.is_active {
            continue;
        }
        let Ok(follow) = follows.get(live.shot().unwrap_or(entity)) else { continue };
        let shift = view.world_from_parent.transform_vector3(overlay.snap);
        for (target, _) in follow.targets() {
            shifts.shift(target, shift, &children, &mut poses);
        }
    }
}
