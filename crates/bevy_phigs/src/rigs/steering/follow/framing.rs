//! Off-centre framing, the dead zone and zoom to fit, for a view whose window is the whole picture.

use bevy::prelude::*;
use phigs_view::{ViewKind, ViewSpec};

use crate::rigs::common::view_edits::prp_distance;

/// Coordinates in which the volume is centred on the z axis: x and y run across the picture from
/// the projector through its centre, and z is n.
pub(super) struct Centred {
    pub world_from_centred: Mat3,
    pub half: Vec2,
    /// How much narrower the volume gets for a unit of z.
    pub taper: f32,
}

impl Centred {
    pub fn of(view: ViewSpec) -> Option<Self> {
        let matrices = view.matrices().ok()?;
        let shear = Mat3::from_cols(Vec3::X, Vec3::Y, matrices.receding().extend(1.0));
        Some(Self {
            world_from_centred: Mat3::from_mat4(matrices.world_from_vrc()) * shear,
            half: view.window().size() / 2.0,
            taper: if view.kind() == ViewKind::Parallel { 0.0 } else { prp_distance(view).recip() },
        })
    }
}

/// `center`, moved just enough that `target` is within the dead zone. The zone is as deep as it is
/// high, so the target cannot wander off along the projectors either.
pub(super) fn dragged(view: ViewSpec, center: Vec3, target: Vec3, zone: Vec2) -> Vec3 {
    let Some(space) = Centred::of(view) else { return target };
    let zone = space.half * zone.max(Vec2::ZERO).min(Vec2::ONE);
    let offset = space.world_from_centred.inverse() * (target - center);
    let depth = (2.0 * zone.max_element()).min(0.5 / space.taper);
    let z = offset.z.clamp(-depth, depth);
    let across = zone * (1.0 - z * space.taper);
    center + space.world_from_centred * (offset - offset.xy().clamp(-across, across).extend(z))
}

/// The offset from the target to the window's centre, for a target that is drawn at `framing` from
/// that centre.
pub(super) fn aside(view: ViewSpec, framing: Vec2) -> Vec3 {
    let Some(space) = Centred::of(view) else { return Vec3::ZERO };
    space.world_from_centred * (-2.0 * framing * space.half).extend(0.0)
}

/// The factor by which the view must zoom out to show every offset from the followed point, with
/// `margin` round it. That point is drawn at `framing` from the centre.
pub(crate) fn scale_to_fit(
    view: ViewSpec,
    framing: Vec2,
    offsets: impl Iterator<Item = Vec3>,
    margin: f32,
) -> f32 {
    let Some(space) = Centred::of(view) else { return 1.0 };
    let centred_from_world = space.world_from_centred.inverse();
    let needed = offsets.map(|offset| {
        let p = centred_from_world * offset;
        let reach = |side: f32| {
            let room = (1.0 - 2.0 * side * framing).max(Vec2::splat(0.05));
            (((p.xy() * side + margin) / space.half + p.z * space.taper) / room).max_element()
        };
        reach(1.0).max(reach(-1.0))
    });
    needed.fold(0.0, f32::max)
}

/// The least window height that gives pixel art a whole scale and is at least `wanted`. `widest` is
/// the height at a scale of 1. The view zooms in from its `last` height only with 10% to spare, so
/// that it does not flicker between two scales.
pub(super) fn whole_height(wanted: f32, widest: f32, last: Option<f32>) -> f32 {
    let fitting = |height: f32| (widest / height + 1e-3).floor().max(1.0);
    let last = last.map_or(f32::INFINITY, |last| (widest / last).round());
    widest / fitting(wanted).min(last).max(fitting(wanted * 1.1))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// At 120 units for a scale of 1, scales 3 and 4 are 40 and 30 units high.
    #[test]
    fn pixel_art_zooms_out_at_once_and_zooms_in_only_with_room_to_spare() {
        assert_eq!(whole_height(31.0, 120.0, Some(30.0)), 40.0);
        assert_eq!(whole_height(29.0, 120.0, Some(40.0)), 40.0);
        assert_eq!(whole_height(27.0, 120.0, Some(40.0)), 30.0);
    }
}
