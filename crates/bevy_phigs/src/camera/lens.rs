//! A view, as a pose and a projection that Bevy lights correctly.
//!
//! Bevy's clustering and shading assume that a parallel camera's projectors run along its −Z, so a
//! shear in the projection matrix puts the lights out. The camera here faces along the projectors
//! instead. An oblique picture is then the orthographic one under a 2×2 map, whose scales go into
//! the projection and whose skew goes into the `GlobalTransform`.

pub(crate) mod volume;

use bevy::{camera::ScalingMode, math::Isometry3d, prelude::*};
use phigs_view::{ViewKind, ViewMatrices, ViewSpec};

use self::volume::Volume;

/// Without a front plane, a parallel view sees this many window diagonals towards the viewer. That
/// holds all the ground in view down to a slope of about 10°.
pub(crate) const REACH_IN_DIAGONALS: f32 = 3.0;
/// A parallel view sees this many units further still, so that zooming in does not cut into tall
/// things.
pub(crate) const HEADROOM: f32 = 50.0;
/// Without a back plane, a parallel view sees this many units beyond the ground in view, as Bevy's
/// own cameras do.
const BACKDROP: f32 = 1000.0;
/// Bevy's default perspective camera stands this many heights from what fills its picture, as its field of view
/// is 45°.
pub(crate) const USUAL_DISTANCE_IN_HEIGHTS: f32 = std::f32::consts::SQRT_2.midpoint(1.0);
/// Bevy's default near distance in perspective.
const NEAR: f32 = 0.1;
/// A shear or skew below this moves nothing by a hundredth of a pixel.
const NEGLIGIBLE: f32 = 1e-6;

/// A camera's lens, once it has had a valid view.
#[derive(Component, Default)]
pub(crate) struct CameraLens(pub Option<Lens>);

impl CameraLens {
    pub(crate) fn parallel(&self) -> Option<&Lens> {
        self.0.as_ref().filter(|lens| !lens.volume.perspective)
    }
}

/// The pose and the projection with which Bevy's camera draws a view.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Lens {
    /// The camera's `Transform`.
    pub pose: Isometry3d,
    /// Takes view-space x and y to the x and y of the pose.
    pub skew: Mat2,
    /// The lengths along view-space x and y that are drawn as a unit of the view plane. They are less than 1
    /// in an oblique view.
    pub(crate) unit_lengths: Vec2,
    pub volume: Volume,
    /// The distance from the eye to the window's centre, along the camera's −Z.
    pub focus: f32,
    /// The distance from the eye to the PRP, along the camera's −Z.
    pub(crate) setback: f32,
    /// The window's height on the view plane.
    pub(crate) height: f32,
    /// Whether one of Bevy's own projections can express the volume.
    pub(crate) stock: bool,
}

impl Lens {
    /// A `stretched` perspective and any view that is `cropped` by a sub view get a custom
    /// projection. Bevy's own perspective cannot stretch, and its orthographic projection assumes
    /// square units when it is cropped.
    pub fn new(spec: &ViewSpec, matrices: &ViewMatrices, stretched: bool, cropped: bool) -> Self {
        let mut lens = match spec.kind() {
            ViewKind::Parallel => Self::parallel(spec, matrices),
            ViewKind::Perspective => Self::perspective(spec, matrices),
        };
        lens.stock &= !(cropped || stretched && lens.volume.perspective);
        lens
    }

    fn parallel(spec: &ViewSpec, matrices: &ViewMatrices) -> Self {
        // In VRC, the picture of p is (r1·p, r2·p), and d points along the projectors at the viewer.
        let receding = matrices.receding();
        let (r1, r1_length) = vec3(1.0, 0.0, -receding.x).normalize_and_length();
        let (r2, r2_length) = vec3(0.0, 1.0, -receding.y).normalize_and_length();
        let d = receding.extend(1.0).normalize();
        let up = d.cross(r1);
        let (cos, sin) = (r2.dot(r1), r2.dot(up));
        let skew = if cos.abs() < NEGLIGIBLE {
            Mat2::IDENTITY
        } else {
            Mat2::from_cols(vec2(1.0, -cos / sin), vec2(0.0, 1.0 / sin))
        };
        let size = spec.window().size();
        let half = size / vec2(r1_length, r2_length) / 2.0;

        // Distances run along d, from the window's centre towards the viewer.
        let distance = |n: f32| (n - spec.view_plane()) / d.z;
        let (front, back) = (spec.front().map(distance), spec.back().map(distance));
        let cut = front.is_some() || back.is_some();
        let reach = REACH_IN_DIAGONALS * size.length();
        let front = front.unwrap_or_else(|| {
            (reach + HEADROOM + back.unwrap_or(0.0).max(0.0)).max(distance(spec.prp().z))
        });
        let back = back.unwrap_or(front.min(0.0) - reach - BACKDROP);

        // F and B are parallel to the view plane, so they lean in an oblique camera's space.
        let leaning = cut && receding.length() > NEGLIGIBLE;
        let lean = if leaning { skew.transpose() * vec2(r1.z, up.z) / d.z } else { Vec2::ZERO };
        let near = lean.abs().dot(half);
        let focus = front + near;

        let axes = Mat3::from_mat4(matrices.world_from_vrc()) * Mat3::from_cols(r1, up, d);
        let window = Rect { min: -half, max: half };
        Self {
            pose: pose(matrices.center() + axes.z_axis * focus, axes),
            skew,
            unit_lengths: vec2(r1_length, r2_length).recip(),
            volume: Volume::new(false, window, near, Some(focus - back), lean),
            focus,
            setback: focus - distance(spec.prp().z).abs(),
            height: size.y,
            stock: !leaning,
        }
    }

    fn perspective(spec: &ViewSpec, matrices: &ViewMatrices) -> Self {
        let eye = spec.prp().z;
        let focus = eye - spec.view_plane();
        let far = spec.back().map(|back| eye - back);
        let near = match spec.front() {
            Some(front) => eye - front,
            None => NEAR.min(focus / 10.0).min(far.unwrap_or(f32::INFINITY) / 10.0),
        };
        let center = -matrices.receding();
        let half = spec.window().size() / focus / 2.0;
        let window = Rect { min: center - half, max: center + half };
        // Near 180° a field of view no longer pins down the window, and at 180° Bevy panics.
        let centred = (center / half).length() < NEGLIGIBLE && half.y < 100.0;
        Self {
            pose: pose(matrices.prp(), Mat3::from_mat4(matrices.world_from_vrc())),
            skew: Mat2::IDENTITY,
            unit_lengths: Vec2::ONE,
            volume: Volume::new(true, window, near, far, Vec2::ZERO),
            focus,
            setback: 0.0,
            height: spec.window().size().y,
            stock: centred && far.is_none(),
        }
    }

    /// Whether the renderer's view space may be skewed or stretched.
    pub(crate) fn is_oblique(&self) -> bool {
        self.skew != Mat2::IDENTITY || self.unit_lengths != Vec2::ONE
    }

    /// Half the window's size in view space, at the focus.
    pub(crate) fn half_window(&self) -> Vec2 {
        self.volume.window.half_size() * if self.volume.perspective { self.focus } else { 1.0 }
    }

    /// The distance at which detail matters most: the focus, unless a clipping plane hides it.
    pub(crate) fn subject(&self) -> f32 {
        let least = self.volume.near.max(self.half_window().length() / 10.0);
        self.focus.max(least).min(self.volume.far.unwrap_or(f32::INFINITY))
    }

    /// Whether the two differ in nothing but their pose.
    pub fn resembles(&self, other: &Self) -> bool {
        (self.volume, self.skew, self.focus) == (other.volume, other.skew, other.focus)
    }

    /// Gives the camera this lens's projection. It touches nothing that is already right.
    pub fn install(&self, projection: &mut Mut<Projection>, camera: &mut Mut<Camera>) {
        self.volume.write(self.stock, projection);
        // Bevy's `camera_system` has already run this frame, to report the target's size.
        let clip_from_view = match &camera.sub_camera_view {
            Some(sub_view) if !self.stock => projection.get_clip_from_view_for_sub(sub_view),
            _ => projection.get_clip_from_view(),
        };
        if camera.computed.clip_from_view != clip_from_view {
            camera.computed.clip_from_view = clip_from_view;
        }
    }

    /// Leaves a projection that follows the viewport's shape without the plugin.
    pub fn uninstall(&self, projection: &mut Projection) {
        *projection = self.volume.stock();
        if let Projection::Orthographic(orthographic) = projection {
            let viewport_height = self.volume.window.height();
            orthographic.scaling_mode = ScalingMode::FixedVertical { viewport_height };
        }
    }
}

fn pose(eye: Vec3, axes: Mat3) -> Isometry3d {
    Isometry3d::new(eye, Quat::from_mat3(&axes).normalize())
}
