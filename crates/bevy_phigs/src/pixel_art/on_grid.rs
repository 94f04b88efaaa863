//! Drawing moving meshes on whole pixels of the art.

use bevy::prelude::*;
use phigs_view::ViewKind;

use crate::camera::{
    overlay::Overlay,
    pixel_grid::{alignment::to_art_grid, shifts::PixelShifts},
    view::PhigsView,
};

/// Draws an entity and its descendants on whole pixels of a [`PixelArt`](crate::PixelArt) camera, so that a mesh keeps
/// its shape as it moves. Sprites do so by themselves.
///
/// Only the picture has the shift: a `GlobalTransform` has it from
/// [`PhigsSystems::Face`](crate::PhigsSystems) to the end of the frame. With several such cameras,
/// the one with the lowest order counts.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_phigs::prelude::*;
/// fn spawn_cart(commands: &mut Commands, cart: Handle<Mesh>) {
///     commands.spawn((Mesh3d(cart), OnPixelGrid));
/// }
/// ```
#[derive(Component, Clone, Copy, Debug, Default, PartialEq, Eq, Reflect)]
#[reflect(Component, Default, Debug, Clone, PartialEq)]
#[type_path = "bevy_phigs::rigs::pixel_art"]
pub struct OnPixelGrid;

/// Shifts each [`OnPixelGrid`] entity, and each sprite that carries something, onto the pixels of the first pixel-art camera.
pub(crate) fn put_on_grid(
    cameras: Query<(&Camera, &PhigsView, &Overlay)>,
    movers: Query<Entity, With<OnPixelGrid>>,
    #[cfg(feature = "sprites")] carriers: super::carriers::Carriers,
    children: Query<&Children>,
    mut poses: Query<&mut GlobalTransform, Without<Camera>>,
    mut shifts: ResMut<PixelShifts>,
) {
    let gridded = cameras.iter().filter_map(|(camera, view, overlay)| {
        (camera.is_active && view.spec.kind() == ViewKind::Parallel).then_some((
            camera.order,
            view,
            overlay.grid?,
        ))
    });
    let Some((_, view, grid)) = gridded.min_by_key(|(order, ..)| *order) else { return };
    let parent_from_world = view.world_from_parent.inverse();
    let movers = movers.iter();
    #[cfg(feature = "sprites")]
    let movers = movers.chain(carriers.iter());
    for mover in movers {
        let Ok(pose) = poses.get(mover) else { continue };
        let at = parent_from_world.transform_point3(pose.translation());
        if let Some(shift) = to_art_grid(view, at, grid.pixels_per_unit.into())
            && shift != Vec3::ZERO
        {
            shifts.shift(mover, shift, &children, &mut poses);
        }
    }
}
