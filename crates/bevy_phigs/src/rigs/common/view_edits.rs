//! Edits to a view that several rigs make.

use std::f32::consts::{PI, TAU};

use bevy::prelude::*;
use phigs_view::{ViewKind, ViewMatrices, ViewSpec};

use crate::camera::{PhigsCamera, aspect::AspectPolicy, screen::Screen};

/// Returns `camera` with its view replaced by `change(view)`.
pub(crate) fn edited(
    mut camera: PhigsCamera,
    change: impl FnOnce(ViewSpec) -> ViewSpec,
) -> PhigsCamera {
    camera.edit(change);
    camera
}

/// The camera's view, with its window matched to the screen.
pub(crate) fn fitted(camera: PhigsCamera, screen: Option<Screen>) -> ViewSpec {
    camera.aspect().apply(camera.view(), screen).unwrap_or(camera.view())
}

/// The same angle, between −π and π.
pub(crate) fn wrapped(angle: f32) -> f32 {
    (angle + PI).rem_euclid(TAU) - PI
}

/// How far the viewer has gone round the vertical, from +Z towards +X.
pub(crate) fn yaw(matrices: &ViewMatrices) -> f32 {
    let axes = Mat3::from_mat4(matrices.world_from_vrc());
    let (u, n) = (axes.x_axis, axes.z_axis);
    if u.y.abs() < 0.99 { (-u.z).atan2(u.x) } else { n.x.atan2(n.z) }
}

/// `view`, turned by `angle` about the vertical through `pivot`.
pub(crate) fn turned(view: ViewSpec, pivot: Vec3, angle: f32) -> ViewSpec {
    if angle == 0.0 { view } else { view.rotated_around(pivot, Quat::from_rotation_y(angle)) }
}

/// Zooms a camera as [`zoomed`] zooms a view, under any aspect policy.
pub(crate) fn rezoomed(camera: PhigsCamera, point: Vec3, scale: f32) -> PhigsCamera {
    if scale == 1.0 {
        return camera;
    }
    let camera = edited(camera, |view| zoomed(view, point, scale));
    match camera.aspect() {
        // This policy ignores the window's size, so the zoom has to change the policy's own number.
        AspectPolicy::PixelsPerUnit(count) => {
            camera.with_aspect(AspectPolicy::PixelsPerUnit(count / scale))
        }
        _ => camera,
    }
}

/// The distance from the view plane to the PRP, along n.
pub(crate) fn prp_distance(view: ViewSpec) -> f32 {
    view.prp().z - view.view_plane()
}

/// The perspective view from `eye` with `target` at its centre, and the field of view of `view`.
/// An upright view plane with the eye above or below its centre stays upright.
pub(crate) fn aimed(view: ViewSpec, eye: Vec3, target: Vec3) -> ViewSpec {
    let offset = eye - target;
    let level = offset.with_y(0.0);
    let shifted = view.vpn().y == 0.0 && view.prp().y != view.window().center().y;
    let steep = level.length() < 0.01 * offset.y.abs();
    let (vpn, rise) = if shifted && !steep { (level, offset.y) } else { (offset, 0.0) };
    let distance = vpn.length();
    let half = view.window().size() * (distance / prp_distance(view) / 2.0);
    let overhead_up = -level.try_normalize().unwrap_or(Vec3::Z) * offset.y.signum();
    let aimed = ViewSpec::perspective()
        .with_vrp(target)
        .with_vpn(vpn)
        .with_vup(if steep { overhead_up } else { Vec3::Y })
        .with_prp(vec3(0.0, rise, distance))
        .with_window(-half.x, half.x, -half.y, half.y);
    with_planes_of(aimed, view)
}

/// `view`, magnified about `point` so that it shows `scale` times as much.
pub(crate) fn zoomed(view: ViewSpec, point: Vec3, scale: f32) -> ViewSpec {
    let Ok(matrices) = view.matrices() else { return view };
    let zoomed = view
        .with_height(view.window().size().y * scale)
        .centered_on(point + (matrices.center() - point) * scale);
    match view.kind() {
        ViewKind::Parallel => zoomed,
        ViewKind::Perspective => with_planes_of(zoomed, view),
    }
}

/// Gives `view` the clipping planes of `old`, whose eye was elsewhere. The front plane keeps its
/// distance from the eye, and the back plane its distance from the view plane. Neither may cut what
/// is on the view plane.
fn with_planes_of(view: ViewSpec, old: ViewSpec) -> ViewSpec {
    let room = prp_distance(view) / 2.0;
    let front = old.front().map(|front| view.prp().z - (old.prp().z - front).min(room));
    let back = old.back().map(|back| view.view_plane() + (back - old.view_plane()).min(-room));
    let view = front.map_or(view, |front| view.with_front(front));
    back.map_or(view, |back| view.with_back(back))
}

/// The scale of pixel art that a camera's own zoom asks for, before it is rounded. It is `None` without
/// pixel art, and in perspective.
pub(crate) fn exact_scale(camera: PhigsCamera, screen: Option<Screen>) -> Option<f32> {
    let screen =
        screen.filter(|it| it.step.is_some() && camera.view().kind() == ViewKind::Parallel)?;
    screen.exact_scale(fitted(camera, Some(screen.smooth())).window().size().y)
}

/// The whole scale at which pixel art draws a camera's view. It is `None` where [`exact_scale`] is.
pub(crate) fn whole_scale(camera: PhigsCamera, screen: Option<Screen>) -> Option<f32> {
    exact_scale(camera, screen)?;
    screen?.whole_scale(fitted(camera, screen.map(Screen::smooth)).window().size().y)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_angle_is_wrapped_by_whole_turns() {
        assert!((wrapped(1.0 + 3.0 * TAU) - 1.0).abs() < 1e-5);
        assert!((wrapped(1.5 * PI) + 0.5 * PI).abs() < 1e-5);
    }

    #[test]
    fn a_zoom_keeps_its_point_in_place_and_halves_the_distances_from_it() {
        let (point, beside) = (vec3(2.0, 1.0, 0.0), vec3(4.0, 1.0, 0.0));
        let drawn = |view: ViewSpec, at| view.matrices().unwrap().project(at).unwrap().xy();
        let (before, after) = (ViewSpec::cabinet(), zoomed(ViewSpec::cabinet(), point, 2.0));
        assert!(drawn(after, point).abs_diff_eq(drawn(before, point), 1e-5));
        let gap = |view| drawn(view, beside) - drawn(view, point);
        assert!(gap(after).abs_diff_eq(gap(before) / 2.0, 1e-5));
    }
}
