//! The space that the work is done in: the world, moved and turned so that the window's centre is
//! the origin and u, v, n are x, y, z. Lengths are the world's.

use phigs_view::{
    ViewError, ViewKind, ViewSpec,
    glam::{DAffine3, DMat3, DVec2, DVec3, DVec4, Vec3Swizzles},
};

/// Without a front plane, perspective is cut this share of the way from the eye to the view plane.
const NEAR: f64 = 1e-4;
/// Further than any coordinate that is allowed.
const UNBOUNDED: f64 = 1e10;

pub(crate) struct Space {
    pub from_world: DAffine3,
    pub to_world: DAffine3,
    /// Half the window's size.
    pub half: DVec2,
    /// How a unit step along −z is drawn at the window's centre.
    receding: DVec2,
    /// One over the eye's distance from the view plane, or 0 in a parallel view.
    convergence: f64,
    pub front: Option<f64>,
    pub back: Option<f64>,
}

impl Space {
    pub fn new(view: ViewSpec) -> Result<Self, ViewError> {
        view.matrices()?;
        let n = view.vpn().as_dvec3().normalize();
        let u = view.vup().as_dvec3().cross(n).normalize();
        let axes = DMat3::from_cols(u, n.cross(u), n);
        let (min, max) = (view.window().min().as_dvec2(), view.window().max().as_dvec2());
        let center = min.midpoint(max).extend(view.view_plane().into());
        let prp = view.prp().as_dvec3() - center;
        let to_world = DAffine3::from_mat3_translation(axes, view.vrp().as_dvec3() + axes * center);
        let plane = |n: Option<f32>| n.map(|n| f64::from(n) - center.z);
        Ok(Self {
            from_world: to_world.inverse(),
            to_world,
            half: (max - min) / 2.0,
            receding: prp.xy() / prp.z,
            convergence: if view.kind() == ViewKind::Parallel { 0.0 } else { prp.z.recip() },
            front: plane(view.front()),
            back: plane(view.back()),
        })
    }

    /// A point's picture in homogeneous form: x and y are to be divided by z.
    pub fn homogeneous(&self, point: DVec3) -> DVec3 {
        (point.xy() - self.receding * point.z).extend(1.0 - point.z * self.convergence)
    }

    /// Where a point is drawn, and a nearness that varies linearly across a flat face's picture.
    pub fn project(&self, point: DVec3) -> DVec3 {
        let picture = self.homogeneous(point);
        picture.xy().extend(point.z) / picture.z
    }

    /// The direction from a point towards the viewer, not of unit length.
    pub fn toward_viewer(&self, point: DVec3) -> DVec3 {
        self.receding.extend(1.0) - point * self.convergence
    }

    /// Coordinates for `phigs_view::clip`, in which the volume is its parallel one.
    ///
    /// That volume has z + w = 0 at the back, so one matrix cannot put a plane at infinity without
    /// losing the other to rounding. [`depth_range`](Self::depth_range) is applied apart, and z
    /// here is always inside.
    pub fn clip(&self, point: DVec3) -> DVec4 {
        let picture = self.homogeneous(point);
        (picture.xy() / self.half).extend(-picture.z / 2.0).extend(picture.z)
    }

    /// The least and greatest z that are drawn.
    pub fn depth_range(&self) -> [f64; 2] {
        let nearest = ((1.0 - NEAR) / self.convergence).min(UNBOUNDED);
        [self.back.unwrap_or(-UNBOUNDED), self.front.unwrap_or(nearest)]
    }
}
