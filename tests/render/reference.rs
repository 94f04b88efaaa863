//! The same view from Bevy's own cameras, worked out from the PHIGS parameters alone.

#![allow(deprecated, reason = "these constructors have new names in the glam of Bevy 0.20")]

use bevy::{camera::ScalingMode, prelude::*};
use bevy_phigs::prelude::*;
use phigs_demo::FixedProjection;

use crate::{
    picture::Picture,
    render_test::{RenderTest, SIZE},
};

/// How far from the window a parallel reference camera stands, unless a test says otherwise.
pub const DISTANCE: f32 = 45.0;
/// How far the eye of [`Eye::Far`] stands.
pub const FAR: f32 = 1500.0;
/// Reference pixels to a pixel under test.
const DENSITY: f32 = 1.5;

/// A view's axes, window and eye in the world.
struct Geometry {
    u: Vec3,
    v: Vec3,
    n: Vec3,
    center: Vec3,
    size: Vec2,
    prp: Vec3,
}

impl Geometry {
    fn of(view: ViewSpec) -> Self {
        let n = view.vpn().normalize();
        let u = view.vup().cross(n).normalize();
        let v = n.cross(u);
        let place = |p: Vec3| view.vrp() + u * p.x + v * p.y + n * p.z;
        let center = place(view.window().center().extend(view.view_plane()));
        Self { u, v, n, center, size: view.window().size(), prp: place(view.prp()) }
    }

    /// The point of the window under a pixel.
    fn under(&self, pixel: Vec2) -> Vec3 {
        let offset = (pixel / SIZE.as_vec2() - 0.5) * self.size;
        self.center + self.u * offset.x - self.v * offset.y
    }
}

/// A parallel view is Bevy's orthographic picture along the projectors, warped. A perspective one
/// is a crop of Bevy's centred perspective.
pub fn reference(
    test: &mut RenderTest,
    view: ViewSpec,
    distance: f32,
    extras: impl Bundle,
) -> Picture {
    warped(view, Eye::Orthographic(distance), |size, camera| test.shoot(size, (camera, extras)))
}

/// The stock camera that stands in for a parallel view.
#[derive(Clone, Copy)]
pub enum Eye {
    /// At this distance from the window.
    Orthographic(f32),
    /// A perspective one, [`FAR`] away. It is right for effects that Bevy's orthographic camera
    /// gets wrong.
    Far,
    /// An orthographic one, where Bevy's default perspective would stand to see its width in a square.
    Usual,
}

/// The picture that `shoot` takes, of the size and with the camera given, as `view` would have it.
pub fn warped(
    view: ViewSpec,
    kind: Eye,
    shoot: impl FnOnce(UVec2, (Transform, Projection)) -> Picture,
) -> Picture {
    let g = Geometry::of(view);
    let parallel = view.kind() == ViewKind::Parallel;
    let toward = if parallel { (g.prp - g.center).normalize() } else { g.n };
    let pose = Transform::default().looking_to(-toward, toward.cross(g.u));
    let seen = |pixel: Vec2| {
        let offset = g.under(pixel) - if parallel { g.center } else { g.prp };
        vec2(offset.dot(*pose.right()), offset.dot(*pose.up()))
    };
    let corners = [Vec2::ZERO, Vec2::X, Vec2::Y, Vec2::ONE].map(|c| seen(c * SIZE.as_vec2()).abs());
    let step = seen(Vec2::ZERO).distance(seen(Vec2::X)).min(g.size.y / SIZE.y as f32) / DENSITY;
    let size = (corners.into_iter().fold(Vec2::ZERO, Vec2::max) * 2.0 / step + 4.0).as_uvec2();
    let Vec2 { x: width, y: height } = size.as_vec2() * step;
    let distance = match kind {
        Eye::Orthographic(distance) => distance,
        Eye::Far => FAR,
        Eye::Usual => width / 2.0 / (PerspectiveProjection::default().fov / 2.0).tan(),
    };
    let eye = if parallel { g.center + toward * distance } else { g.prp };
    let projection = if parallel && matches!(kind, Eye::Far) {
        let near = FAR - 40.0;
        Projection::Perspective(PerspectiveProjection {
            fov: 2.0 * (height / 2.0 / FAR).atan(),
            near,
            near_clip_plane: vec4(0.0, 0.0, -1.0, -near),
            far: FAR + 1000.0,
            ..default()
        })
    } else if parallel {
        Projection::Orthographic(OrthographicProjection {
            scaling_mode: ScalingMode::Fixed { width, height },
            far: distance + 1000.0,
            ..OrthographicProjection::default_3d()
        })
    } else {
        let fov = 2.0 * (height / 2.0 / (eye - g.center).dot(g.n)).atan();
        Projection::Perspective(PerspectiveProjection { fov, ..default() })
    };
    let whole = shoot(size, (pose.with_translation(eye), projection));
    Picture::from_fn(SIZE, |pixel| {
        whole.bilinear(seen(pixel) * vec2(1.0, -1.0) / step + size.as_vec2() / 2.0)
    })
}

/// The obvious camera: it faces −VPN and has the shear in its matrix. Shapes come out right.
pub fn sheared(view: ViewSpec) -> impl Bundle {
    let g = Geometry::of(view);
    let dop = g.prp - g.center;
    let (shear, half) = (vec2(dop.dot(g.u), dop.dot(g.v)) / dop.dot(g.n), g.size / 2.0);
    let (eye, matrix) = if view.kind() == ViewKind::Parallel {
        let upright = Mat4::orthographic_rh(-half.x, half.x, -half.y, half.y, 200.0, 0.0);
        let shear = Mat4 { z_axis: (-shear).extend(1.0).extend(0.0), ..Mat4::IDENTITY };
        (g.center + dop / dop.dot(g.n) * DISTANCE, upright * shear)
    } else {
        let slope = half / dop.dot(g.n);
        let centred =
            Mat4::perspective_infinite_reverse_rh(2.0 * slope.y.atan(), half.x / half.y, 0.1);
        (g.prp, Mat4::from_translation((shear / slope).extend(0.0)) * centred)
    };
    (
        Transform::from_translation(eye).looking_to(-g.n, g.v),
        Projection::custom(FixedProjection(matrix)),
    )
}
