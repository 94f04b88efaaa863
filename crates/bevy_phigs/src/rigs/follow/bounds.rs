//! Keeping the visible ground inside a rectangle.

use bevy::prelude::*;

use super::{Bounds, Follow};
use crate::{
    AspectPolicy, PhigsCamera, PhigsView,
    rigs::{Overlay, geometry::zoomed, preview},
};

/// This is an overlay, so a view that had to zoom in gets its size back when there is room.
pub(in crate::rigs) fn keep_in_bounds(
    mut cameras: Query<(&Follow, &PhigsCamera, &Camera, &mut Overlay)>,
) {
    for (follow, &phigs, camera, mut overlay) in &mut cameras {
        let Some(bounds) = follow.bounds else { continue };
        let Some(shown) = preview(phigs, camera) else { continue };
        let mut view = phigs.view();
        let mut seen = footprint(&shown, bounds.ground);
        let scale = ((bounds.max - bounds.min) / seen.size()).min_element();
        if scale > 0.0 && scale < 1.0 && !matches!(phigs.aspect(), AspectPolicy::PixelsPerUnit(_)) {
            let middle = seen.center();
            view = zoomed(view, vec3(middle.x, bounds.ground, middle.y), scale);
            seen = Rect::from_center_size(middle, seen.size() * scale);
        }
        let shift = shift_into(bounds, seen);
        overlay.set(view.translated(vec3(shift.x, 0.0, shift.y)), "Follow");
    }
}

/// The box round the visible ground, in x and z.
fn footprint(shown: &PhigsView, ground: f32) -> Rect {
    let corners = shown.ground_area(ground).unwrap_or([shown.matrices.center(); 4]);
    corners.iter().fold(Rect::EMPTY, |rect, corner| rect.union_point(corner.xz()))
}

/// The least shift that puts `seen` inside, or in the middle where it is too large.
fn shift_into(bounds: Bounds, seen: Rect) -> Vec2 {
    let (least, most) = (bounds.min - seen.min, bounds.max - seen.max);
    Vec2::select(least.cmple(most), Vec2::ZERO.max(least).min(most), least.midpoint(most))
}
