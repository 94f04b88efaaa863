//! The views between two views.

use std::f64::consts::{PI, TAU};

use glam::{DMat3, DQuat, DVec2, FloatExt};

use crate::{ViewError, ViewKind, ViewSpec, frame::Frame};

/// From this many window heights away, perspective differs from parallel by under a pixel.
const PARALLEL_BEYOND: f64 = 1000.0;

impl ViewSpec {
    /// The view a share `t` of the way to `other`, whatever their kinds. `t` is kept within 0 and 1.
    ///
    /// The window's centre moves in a straight line and its size changes at a steady rate, so a
    /// subject on the view plane that both views frame alike keeps its size and place. The view
    /// turns about the vertical the short way, and does not roll unless one of the two is rolled.
    /// Towards a parallel view, the eye backs away while the field of view narrows.
    ///
    /// # Errors
    /// If either view is invalid. The result never is.
    pub fn blend(self, other: Self, t: f32) -> Result<Self, ViewError> {
        let (a, b) = (Frame::new(&self)?, Frame::new(&other)?);
        let nearer = if t >= 0.5 { other } else { self };
        if !(t > 0.0 && t < 1.0) {
            return Ok(nearer);
        }
        let t = f64::from(t);
        let geometric = |a: f64, b: f64| a * (b / a).powf(t);
        let size = DVec2::new(geometric(a.size.x, b.size.x), geometric(a.size.y, b.size.y));

        let distance = |f: &Frame| (f.prp.z - f.view_plane).abs();
        let convergence = |f: &Frame| match f.kind {
            ViewKind::Parallel => 0.0,
            ViewKind::Perspective => f.size.y / distance(f),
        };
        let convergence = convergence(&a).lerp(convergence(&b), t);
        let perspective = convergence * PARALLEL_BEYOND > 1.0
            || a.kind == ViewKind::Perspective && b.kind == ViewKind::Perspective;
        let (kind, distance) = if perspective {
            (ViewKind::Perspective, size.y / convergence)
        } else {
            (ViewKind::Parallel, geometric(distance(&a), distance(&b)))
        };

        // A plane that only one view has comes in from, or leaves to, the other's stand-in.
        let plane = |of: fn(&Frame) -> f64| (of(&a) - a.view_plane).lerp(of(&b) - b.view_plane, t);
        let nearest = if perspective { distance * 0.999 } else { f64::INFINITY };
        let front = plane(|f| f.front).min(nearest);
        let back = plane(|f| f.back).min(front - size.y * 1e-4);

        let center = |f: &Frame| f.to_world(f.center.extend(f.view_plane));
        let axes = DMat3::from_quat(turn(a.axes, b.axes, t)).as_mat3();
        let half = (size / 2.0).as_vec2();
        let between = Self {
            front: self.front.or(other.front).map(|_| front as f32),
            back: self.back.or(other.back).map(|_| back as f32),
            ..Self::parallel()
                .with_kind(kind)
                .with_vrp(center(&a).lerp(center(&b), t).as_vec3())
                .with_vpn(axes.z_axis)
                .with_vup(axes.y_axis)
                .with_prp(((-a.shear.lerp(b.shear, t)).extend(1.0) * distance).as_vec3())
                .with_window(-half.x, half.x, -half.y, half.y)
        };
        // Between views at the limits of `f32`, rounding can leave nothing valid.
        Ok(if Frame::new(&between).is_ok() { between } else { nearer })
    }
}

/// Interpolates the heading apart from the rest. A plain slerp would tip the horizon on the way.
fn turn(from: DMat3, to: DMat3, t: f64) -> DQuat {
    let split = |axes: DMat3| {
        let (u, n) = (axes.x_axis, axes.z_axis);
        let yaw = if u.y.abs() < 0.99 { (-u.z).atan2(u.x) } else { n.x.atan2(n.z) };
        (yaw, DQuat::from_rotation_y(-yaw) * DQuat::from_mat3(&axes))
    };
    let ((yaw, rest), (to_yaw, to_rest)) = (split(from), split(to));
    let short_way = (to_yaw - yaw + PI).rem_euclid(TAU) - PI;
    (DQuat::from_rotation_y(yaw + short_way * t) * rest.slerp(to_rest, t)).normalize()
}
