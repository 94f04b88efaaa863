//! Where a parallel view draws things, and the shifts that put them on whole pixels.

use bevy::{math::DVec2, prelude::*};
use phigs_view::ViewKind;

use crate::camera::view::PhigsView;

/// Where a parallel view draws the world's origin, in physical pixels from the picture's bottom
/// left, and how many of those a unit is.
pub(crate) fn origin_in_pixels(shown: &PhigsView, scale_factor: f32) -> Option<(DVec2, DVec2)> {
    let picture = shown.screen.filter(|_| shown.spec.kind() == ViewKind::Parallel)?.picture;
    let pixels = (picture.size() * scale_factor).as_dvec2();
    let per_unit = pixels / shown.spec.window().size().as_dvec2();
    let center = shown.matrices.center().as_dvec3();
    let [x, y, z] = shown.matrices.drawn_axes().map(|axis| axis.as_dvec2());
    Some((pixels / 2.0 - (x * center.x + y * center.y + z * center.z) * per_unit, per_unit))
}

/// The least shift that puts the world's origin on a corner of a pixel.
pub(crate) fn to_screen_grid(shown: &PhigsView, scale_factor: f32) -> Option<Vec3> {
    let (origin, per_unit) = origin_in_pixels(shown, scale_factor)?;
    let shift = ((origin - origin.round()) / per_unit).as_vec2();
    Some(shown.matrices.world_from_vrc().transform_vector3(shift.extend(0.0)))
}

/// Where a parallel view draws a point of its parent's space, in units from where it draws the origin.
pub(crate) fn drawn_at(view: &PhigsView, point: Vec3) -> DVec2 {
    let ([x, y, z], at) =
        (view.matrices.drawn_axes().map(|axis| axis.as_dvec2()), point.as_dvec3());
    x * at.x + y * at.y + z * at.z
}

/// The least shift, in the world, that puts a point of the view's parent's space on the art's pixels.
pub(crate) fn to_art_grid(view: &PhigsView, point: Vec3, density: f64) -> Option<Vec3> {
    let ([u, v, _], toward) = (view.axes(), view.toward_viewer(Vec3::ZERO));
    let drawn = drawn_at(view, point) * density;
    let off = ((drawn.round() - drawn) / density).as_vec2();
    let shift = u * off.x + v * off.y;
    // Along the ground, if that shows, so that nothing sinks into it.
    let shift = if toward.y.abs() > 0.2 { shift - toward * shift.y / toward.y } else { shift };
    shift.is_finite().then_some(shift)
}
