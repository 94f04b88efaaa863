//! Validation, and the checked double-precision form of a view that everything computes from.

use glam::{DMat3, DVec2, DVec3, Vec3, Vec3Swizzles};

use crate::{ViewError, ViewField, ViewKind, ViewSpec};

// Together these three keep every entry of every matrix within the range of `f32`.
const MAX_COORDINATE: f32 = 1e9;
pub(crate) const MIN_LENGTH: f64 = 1e-6;
const MAX_SHEAR: f64 = 1e3;

/// Below this sine of the angle between VUP and VPN, their `f32` rounding visibly rolls the view.
const MIN_UP_SINE: f64 = 1e-4;

/// A valid view.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Frame {
    pub kind: ViewKind,
    pub vrp: DVec3,
    /// The columns are u, v and n.
    pub axes: DMat3,
    pub prp: DVec3,
    pub center: DVec2,
    pub size: DVec2,
    pub view_plane: f64,
    /// How far a point moves in the picture for a unit step along n, at the window's centre.
    pub shear: DVec2,
    /// F, or its stand-in.
    pub front: f64,
    /// B, or its stand-in.
    pub back: f64,
}

impl Frame {
    pub fn new(view: &ViewSpec) -> Result<Self, ViewError> {
        let (min, max) = (view.window.min(), view.window.max());
        check_range(ViewField::Vrp, &view.vrp.to_array())?;
        let axes = axes(view.vpn, view.vup)?;
        check_range(ViewField::Window, &[min.x, min.y, max.x, max.y])?;
        let size = max.as_dvec2() - min.as_dvec2();
        if size.min_element() < MIN_LENGTH {
            return Err(ViewError::EmptyWindow);
        }
        check_range(ViewField::ViewPlane, &[view.view_plane])?;
        check_range(ViewField::Prp, &view.prp.to_array())?;
        check_range(ViewField::Front, view.front.as_slice())?;
        check_range(ViewField::Back, view.back.as_slice())?;

        let center = min.as_dvec2() + size / 2.0;
        let view_plane = f64::from(view.view_plane);
        let prp = view.prp.as_dvec3();
        let dop = center.extend(view_plane) - prp;
        if dop.z.abs() < MIN_LENGTH.max(dop.xy().length() / MAX_SHEAR) {
            return Err(ViewError::PrpOnViewPlane);
        }
        let (front, back) = planes(view, size)?;
        Ok(Self {
            kind: view.kind,
            vrp: view.vrp.as_dvec3(),
            axes,
            prp,
            center,
            size,
            view_plane,
            shear: -dop.xy() / dop.z,
            front,
            back,
        })
    }

    pub fn to_vrc(self, world: DVec3) -> DVec3 {
        self.axes.mul_transpose_vec3(world - self.vrp)
    }

    pub fn to_world(self, vrc: DVec3) -> DVec3 {
        self.vrp + self.axes * vrc
    }

    /// Where the projector through a VRC point meets the view plane.
    pub fn on_view_plane(&self, vrc: DVec3) -> Result<DVec2, ViewError> {
        match self.kind {
            ViewKind::Parallel => Ok(vrc.xy() + self.shear * (vrc.z - self.view_plane)),
            ViewKind::Perspective if vrc.z >= self.prp.z => Err(ViewError::PointBehindEye),
            ViewKind::Perspective => {
                let scale = (self.prp.z - self.view_plane) / (self.prp.z - vrc.z);
                Ok(self.prp.xy() + (vrc - self.prp).xy() * scale)
            }
        }
    }
}

pub(crate) fn check_finite(field: ViewField, values: &[f32]) -> Result<(), ViewError> {
    if values.iter().all(|value| value.is_finite()) {
        Ok(())
    } else {
        Err(ViewError::NotFinite(field))
    }
}

pub(crate) fn check_range(field: ViewField, values: &[f32]) -> Result<(), ViewError> {
    if values.iter().all(|value| value.abs() <= MAX_COORDINATE) {
        return Ok(());
    }
    check_finite(field, values)?;
    Err(ViewError::TooLarge(field))
}

/// The u, v and n axes, as columns.
pub(crate) fn axes(vpn: Vec3, vup: Vec3) -> Result<DMat3, ViewError> {
    check_finite(ViewField::Vpn, &vpn.to_array())?;
    check_finite(ViewField::Vup, &vup.to_array())?;
    let n = vpn.as_dvec3().try_normalize().ok_or(ViewError::ZeroVpn)?;
    let up = vup.as_dvec3().try_normalize().ok_or(ViewError::ZeroVup)?;
    let (u, sine) = up.cross(n).normalize_and_length();
    if sine < MIN_UP_SINE {
        return Err(ViewError::VupAlongVpn);
    }
    Ok(DMat3::from_cols(u, n.cross(u), n))
}

/// F and B, with the stand-ins that [`crate::ViewMatrices`] documents.
fn planes(view: &ViewSpec, size: DVec2) -> Result<(f64, f64), ViewError> {
    let (front, back) = (view.front.map(f64::from), view.back.map(f64::from));
    if front.zip(back).is_some_and(|(front, back)| front - back < MIN_LENGTH) {
        return Err(ViewError::FrontNotBeforeBack);
    }
    let view_plane = f64::from(view.view_plane);
    let nearest = back.map_or(view_plane, |back| back.max(view_plane));
    let farthest = front.map_or(view_plane, |front| front.min(view_plane));
    if view.kind == ViewKind::Parallel {
        let reach = 100.0 * size.max_element();
        return Ok((front.unwrap_or(nearest + reach), back.unwrap_or(farthest - reach)));
    }
    let eye = f64::from(view.prp.z);
    if eye < view_plane {
        return Err(ViewError::EyeBehindViewPlane);
    }
    for (field, plane) in [(ViewField::Front, front), (ViewField::Back, back)] {
        if plane.is_some_and(|plane| eye - plane < MIN_LENGTH) {
            return Err(ViewError::PlaneBehindEye(field));
        }
    }
    Ok((
        front.unwrap_or(eye - (eye - nearest) / 100.0),
        back.unwrap_or(eye - (eye - farthest) * 1000.0),
    ))
}
