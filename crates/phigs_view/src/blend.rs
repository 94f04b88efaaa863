//! The views between two views.

use std::f64::consts::{FRAC_PI_4, PI, TAU};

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
    /// Towards a parallel view, the eye backs away while the field of view narrows. If both views
    /// draw vertical lines upright, so does every view between them.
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

        let Shape { convergence, shear, tilt_share } = Shape::between(&a, &b, t);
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
        let axes = DMat3::from_quat(turn(a.axes, b.axes, t, tilt_share)).as_mat3();
        let half = (size / 2.0).as_vec2();
        let between = Self {
            front: self.front.or(other.front).map(|_| front as f32),
            back: self.back.or(other.back).map(|_| back as f32),
            ..Self::parallel()
                .with_kind(kind)
                .with_vrp(center(&a).lerp(center(&b), t).as_vec3())
                .with_vpn(axes.z_axis)
                .with_vup(axes.y_axis)
                .with_prp(((-shear).extend(1.0) * distance).as_vec3())
                .with_window(-half.x, half.x, -half.y, half.y)
        };
        // Between views at the limits of `f32`, rounding can leave nothing valid.
        Ok(if Frame::new(&between).is_ok() { between } else { nearer })
    }
}

/// The distance from the PRP to the view plane.
fn distance(frame: &Frame) -> f64 {
    (frame.prp.z - frame.view_plane).abs()
}

/// The window's height over the eye's distance. It is 0 in a parallel view.
fn convergence(frame: &Frame) -> f64 {
    match frame.kind {
        ViewKind::Parallel => 0.0,
        ViewKind::Perspective => frame.size.y / distance(frame),
    }
}

/// The parts of a blend that decide how vertical lines are drawn.
#[derive(Clone, Copy)]
struct Shape {
    convergence: f64,
    shear: DVec2,
    /// How far the view plane has tilted from the first view's to the second's, from 0 to 1.
    tilt_share: f64,
}

impl Shape {
    fn between(a: &Frame, b: &Frame, t: f64) -> Self {
        let even = Self {
            convergence: convergence(a).lerp(convergence(b), t),
            shear: a.shear.lerp(b.shear, t),
            tilt_share: t,
        };
        let backwards = Self::in_stages(b, a, 1.0 - t);
        let backwards = Self { tilt_share: 1.0 - backwards.tilt_share, ..backwards };
        even.mixed(Self::in_stages(a, b, t), need_for_stages(a, b))
            .mixed(backwards, need_for_stages(b, a))
    }

    /// Verticals lean in a view whose plane is tilted while its projectors slant sideways or converge. So the
    /// first half of this path takes those away, and only the second half tilts the plane.
    fn in_stages(upright: &Frame, tilted: &Frame, t: f64) -> Self {
        let smooth = |share: f64| share * share * (3.0 - 2.0 * share);
        let (first, second) = ((2.0 * t).min(1.0), (2.0 * t - 1.0).max(0.0));
        let tilt = |frame: &Frame| frame.axes.z_axis.y.atan2(frame.axes.y_axis.y);
        let [start, end] = [upright, tilted].map(|frame| tilt(frame) - frame.shear.y.atan());
        // An upright plane draws the ground far too deep from higher than this.
        let steepest = start.abs().max(FRAC_PI_4);
        let middle = start.midpoint(end).clamp(-steepest, steepest);
        let elevation = start.lerp(middle, first).lerp(end, second);
        let slant = tilt(upright).lerp(tilt(tilted), smooth(second)) - elevation;
        Self {
            convergence: convergence(upright).lerp(convergence(tilted), smooth(first)),
            shear: DVec2::new(upright.shear.x.lerp(tilted.shear.x, smooth(first)), slant.tan()),
            tilt_share: smooth(second),
        }
    }

    fn mixed(self, other: Self, share: f64) -> Self {
        if share == 0.0 {
            return self;
        }
        Self {
            convergence: self.convergence.lerp(other.convergence, share),
            shear: self.shear.lerp(other.shear, share),
            tilt_share: self.tilt_share.lerp(other.tilt_share, share),
        }
    }
}

/// Returns 1 if both views draw verticals upright and an even blend would not, and otherwise 0. It passes
/// smoothly between the two, as a rig may be moving either view during the blend.
fn need_for_stages(upright: &Frame, tilted: &Frame) -> f64 {
    let has = |amount: f64| (amount.abs() / 0.05).min(1.0);
    let lacks = |amount: f64| 1.0 - has(amount);
    let is_level =
        |frame: &Frame| lacks(frame.axes.x_axis.y) * has(frame.axes.y_axis.y.max(-0.1) + 0.1);
    let is_off_axis = has(convergence(upright)) * has(upright.shear.length());
    let first = lacks(upright.axes.z_axis.y) * has(upright.shear.x).max(is_off_axis);
    let second = has(tilted.axes.z_axis.y) * lacks(tilted.shear.x) * lacks(convergence(tilted));
    first * second * is_level(upright) * is_level(tilted)
}

/// Interpolates the heading by `t`, and the rest by `tilt_share`. A plain slerp would tip the horizon on the way.
fn turn(from: DMat3, to: DMat3, t: f64, tilt_share: f64) -> DQuat {
    let split = |axes: DMat3| {
        let (u, n) = (axes.x_axis, axes.z_axis);
        let yaw = if u.y.abs() < 0.99 { (-u.z).atan2(u.x) } else { n.x.atan2(n.z) };
        (yaw, DQuat::from_rotation_y(-yaw) * DQuat::from_mat3(&axes))
    };
    let ((yaw, rest), (to_yaw, to_rest)) = (split(from), split(to));
    let short_way = (to_yaw - yaw + PI).rem_euclid(TAU) - PI;
    (DQuat::from_rotation_y(yaw + short_way * t) * rest.slerp(to_rest, tilt_share)).normalize()
}
