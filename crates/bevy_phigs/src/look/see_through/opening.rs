//! The shape of one opening. `see_through.wgsl` has the same rules.

use bevy::{camera::primitives::Aabb, math::Affine3A, prelude::*};
use phigs_view::ViewKind;

use crate::PhigsView;

/// The opening is clear out to this share of its radius.
const CLEAR: f32 = 0.7;
/// The clear part is this much larger than the rectangle round the target, which is enough for all
/// but the very corners of a box.
const MARGIN: f32 = 1.3;

/// A box along the world's axes.
#[derive(Clone, Copy)]
pub(super) struct Span {
    pub min: Vec3,
    pub max: Vec3,
}

impl Span {
    pub const EMPTY: Self = Self { min: Vec3::INFINITY, max: Vec3::NEG_INFINITY };

    pub fn of(bounds: &Aabb, pose: &Affine3A) -> Self {
        let center = pose.transform_point3(bounds.center.into());
        let half = Vec3::from(pose.matrix3.abs() * bounds.half_extents);
        Self { min: center - half, max: center + half }
    }

    pub fn union(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    pub fn contains(self, point: Vec3) -> bool {
        point.cmpge(self.min).all() && point.cmple(self.max).all()
    }

    /// Whether the box, grown by `margin`, has a point of `from + t × way` with t from 0 to `end`.
    fn meets(self, margin: Vec3, from: Vec3, way: Vec3, end: f32) -> bool {
        let [a, b] = [self.min - margin, self.max + margin].map(|side| (side - from) / way);
        a.min(b).max_element().max(0.0) <= a.max(b).min_element().min(end)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Opening {
    /// The ellipse, in normalised device coordinates.
    middle: Vec2,
    radii: Vec2,
    /// The target, as an upright cylinder.
    center: Vec3,
    radius: f32,
    half_height: f32,
    /// The way from there to the viewer, and how far that is.
    toward: Vec3,
    distance: f32,
}

impl Opening {
    /// `drawn` is the rectangle round the target, in normalised device coordinates.
    pub fn new(body: Span, drawn: Rect, view: &PhigsView) -> Option<Self> {
        let (center, half) = (body.min.midpoint(body.max), (body.max - body.min) / 2.0);
        let toward = view.toward_viewer(center);
        let distance = match view.spec.kind() {
            ViewKind::Parallel => f32::INFINITY,
            ViewKind::Perspective => view.eye().distance(center),
        };
        // A thin target still gets a round opening.
        let shape = view.screen?.viewport.size();
        let pixels = drawn.half_size() * shape;
        let radii = pixels.max(Vec2::splat(0.8 * pixels.max_element())) / shape * MARGIN / CLEAR;
        let (radius, half_height) = (half.x.max(half.z).max(1e-3), half.y.max(1e-3));
        let opening =
            Self { middle: drawn.center(), radii, center, radius, half_height, toward, distance };
        (opening.rows().iter().all(|row| row.is_finite())).then_some(opening)
    }

    pub fn scaled(self, scale: f32) -> Self {
        Self { radii: self.radii * scale, ..self }
    }

    /// Whether the box of a mesh is between the target and the viewer.
    pub fn is_hidden_by(&self, span: Span, bounds: &Aabb, pose: &Affine3A) -> bool {
        // A little less than the target, which may touch a floor or a wall.
        let half = vec3(self.radius, self.half_height, self.radius) * 0.9;
        span.meets(half, self.center, self.toward, self.distance) && {
            let local = pose.inverse();
            let (from, way) =
                (local.transform_point3(self.center), local.transform_vector3(self.toward));
            let margin = (local.matrix3.abs() * Vec3A::from(half)).into();
            !local.is_finite()
                || Span::of(bounds, &Affine3A::IDENTITY).meets(margin, from, way, self.distance)
        }
    }

    /// Whether any of a box may be drawn within the ellipse.
    pub fn reaches(&self, span: Span, clip_from_world: Mat4) -> bool {
        let (center, half) = (span.min.midpoint(span.max), (span.max - span.min) / 2.0);
        // Pixel art and jitter move the picture a little.
        let (radii, w) = (self.radii * 1.1 + 0.02, clip_from_world.row(3));
        [(0, 1.0), (0, -1.0), (1, 1.0), (1, -1.0)].into_iter().all(|(axis, sign)| {
            let plane =
                (clip_from_world.row(axis) - w * self.middle[axis]) * sign + w * radii[axis];
            plane.dot(center.extend(1.0)) + plane.xyz().abs().dot(half) >= 0.0
        })
    }

    pub fn rows(&self) -> [Vec4; 3] {
        let ellipse = (self.middle, self.radii.recip()).into();
        [ellipse, self.center.extend(self.radius), self.toward.extend(self.half_height)]
    }

    /// The share that is cut of a surface at `point`, which is drawn at `ndc` and whose `normal`
    /// faces the viewer.
    pub fn cut(&self, ndc: Vec2, point: Vec3, normal: Vec3) -> f32 {
        let Self { radius, half_height, toward, .. } = *self;
        let smoothstep = |from: f32, to: f32, at: f32| {
            EaseFunction::SmoothStep.sample_clamped((at - from) / (to - from))
        };
        let offset = point - self.center;
        let ahead = offset.xz().dot(toward.xz()) / toward.xz().length().max(1e-4);
        let is_beyond_its_end = offset.y * toward.y.signum() > 0.95 * half_height;
        let is_over = is_beyond_its_end && (ahead > -radius || toward.y.abs() > 0.9);
        let in_the_way = if normal.y > 0.7 {
            let is_above_its_feet =
                normal.dot(offset) + normal.y * half_height > 0.06 * half_height;
            f32::from(is_above_its_feet && (ahead > 0.0 || is_over))
        } else {
            let reach = radius * normal.xz().length() + half_height * normal.y.abs();
            let is_underfoot = offset.y < -0.97 * half_height && toward.y > -0.01;
            let is_before_it = normal.dot(offset) > -0.85 * reach && !is_underfoot;
            f32::from(is_before_it) * smoothstep(-2.0 * radius, 0.0, ahead).max(is_over.into())
        };
        in_the_way * (1.0 - smoothstep(CLEAR, 1.0, ((ndc - self.middle) / self.radii).length()))
    }
}
