//! The reasons why a view is invalid, with the field at fault.

use std::fmt;

/// The part of the input that a [`ViewError`] is about. It prints as the field's name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "bevy_reflect", derive(bevy_reflect::Reflect))]
#[non_exhaustive]
pub enum ViewField {
    /// The view reference point.
    Vrp,
    /// The view plane normal.
    Vpn,
    /// The view up vector.
    Vup,
    /// The projection reference point.
    Prp,
    /// The window.
    Window,
    /// The view plane's position.
    ViewPlane,
    /// The front plane.
    Front,
    /// The back plane.
    Back,
    /// The 3D viewport.
    Viewport,
    /// A point or shape given to a method.
    Point,
    /// The number of pixels that a world unit is drawn as.
    PixelsPerUnit,
}

impl fmt::Display for ViewField {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Vrp => "vrp",
            Self::Vpn => "vpn",
            Self::Vup => "vup",
            Self::Prp => "prp",
            Self::Window => "window",
            Self::ViewPlane => "view_plane",
            Self::Front => "front",
            Self::Back => "back",
            Self::Viewport => "viewport",
            Self::Point => "point",
            Self::PixelsPerUnit => "pixels_per_unit",
        })
    }
}

/// Why a view cannot be used. The message names the field and the cure.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, thiserror::Error)]
#[cfg_attr(feature = "bevy_reflect", derive(bevy_reflect::Reflect))]
#[non_exhaustive]
pub enum ViewError {
    /// A number is NaN or infinite.
    #[error("{0} holds NaN or infinity; give it finite numbers")]
    NotFinite(ViewField),
    /// A coordinate is so large that the matrices could overflow.
    #[error("{0} is too large; keep coordinates within 1e9 of zero")]
    TooLarge(ViewField),
    /// A scale is zero or negative.
    #[error("{0} is not positive; give a number above zero")]
    NotPositive(ViewField),
    /// PHIGS error 159.
    #[error("vpn is zero; give the direction from the scene towards the viewer")]
    ZeroVpn,
    /// PHIGS error 160.
    #[error("vup is zero; give the direction that is up in the picture, such as +Y")]
    ZeroVup,
    /// PHIGS error 161, widened to anything within 1e-4 radians.
    #[error("vup is parallel to vpn; turn it away, such as to -Z for a view from above")]
    VupAlongVpn,
    /// PHIGS error 151. A side must be at least 1e-6 long.
    #[error("window is empty or inverted; make u_min < u_max and v_min < v_max")]
    EmptyWindow,
    /// PHIGS error 152.
    #[error("viewport is empty or inverted; make min < max on every axis")]
    EmptyViewport,
    /// PHIGS error 155.
    #[error("viewport leaves the unit cube; keep it between 0 and 1")]
    ViewportOutsideUnitCube,
    /// PHIGS errors 158 and 164. The planes must be at least 1e-6 apart.
    #[error("front is not in front of back; n grows towards the viewer, so make front > back")]
    FrontNotBeforeBack,
    /// PHIGS error 163, widened to projectors within 1e-3 radians of the plane.
    #[error("prp lies on the view plane, or nearly; move its n away from view_plane")]
    PrpOnViewPlane,
    /// The eye of a perspective view is behind the view plane.
    #[error("prp is behind the view plane; in perspective, make its n greater than view_plane")]
    EyeBehindViewPlane,
    /// The eye of a perspective view is not in front of this clipping plane. Covers PHIGS
    /// error 162.
    #[error("{0} is at or behind the eye; in perspective, make it less than the n of prp")]
    PlaneBehindEye(ViewField),
    /// A point has no picture in perspective.
    #[error("point is at or behind the eye; move prp back, or leave the point out")]
    PointBehindEye,
    /// There is nothing to fit a window around.
    #[error("point set has no extent in the picture; give points apart, or a positive size")]
    NothingToFit,
}

impl ViewError {
    /// The field to change.
    #[must_use]
    pub const fn field(&self) -> ViewField {
        match *self {
            Self::NotFinite(field)
            | Self::TooLarge(field)
            | Self::NotPositive(field)
            | Self::PlaneBehindEye(field) => field,
            Self::ZeroVpn => ViewField::Vpn,
            Self::ZeroVup | Self::VupAlongVpn => ViewField::Vup,
            Self::EmptyWindow => ViewField::Window,
            Self::EmptyViewport | Self::ViewportOutsideUnitCube => ViewField::Viewport,
            Self::FrontNotBeforeBack => ViewField::Front,
            Self::PrpOnViewPlane | Self::EyeBehindViewPlane => ViewField::Prp,
            Self::PointBehindEye | Self::NothingToFit => ViewField::Point,
        }
    }
}
