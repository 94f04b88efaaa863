//! The named projections. Each is centred on the origin, with a square window 10 units high.

use std::f32::consts::{FRAC_PI_2, FRAC_PI_4, FRAC_PI_6, PI};

use glam::{Vec3, vec3};

use crate::{ViewKind, ViewSpec};

/// The side of the scene that an [elevation](ViewSpec::elevation) looks at.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    /// From +Z.
    Front,
    /// From −Z.
    Back,
    /// From −X.
    Left,
    /// From +X.
    Right,
    /// From +Y, with −Z up.
    Top,
    /// From −Y, with +Z up.
    Bottom,
}

impl ViewSpec {
    /// Every named projection, with its name.
    pub fn presets() -> impl Iterator<Item = (&'static str, Self)> + Clone {
        [
            ("isometric", Self::isometric()),
            ("pixel_dimetric", Self::pixel_dimetric()),
            ("engineering_dimetric", Self::engineering_dimetric()),
            ("trimetric", Self::trimetric()),
            ("cavalier", Self::cavalier()),
            ("cabinet", Self::cabinet()),
            ("military", Self::military()),
            ("three_quarter", Self::three_quarter()),
            ("leaning_top_down", Self::leaning_top_down()),
            ("one_point", Self::one_point()),
            ("two_point", Self::two_point()),
            ("three_point", Self::three_point()),
            ("front", Self::elevation(Side::Front)),
            ("back", Self::elevation(Side::Back)),
            ("left", Self::elevation(Side::Left)),
            ("right", Self::elevation(Side::Right)),
            ("top", Self::elevation(Side::Top)),
            ("bottom", Self::elevation(Side::Bottom)),
        ]
        .into_iter()
    }

    /// A straight view of one side.
    pub const fn elevation(side: Side) -> Self {
        match side {
            Side::Front => Self::facing(Vec3::Z, Vec3::Y),
            Side::Back => Self::facing(Vec3::NEG_Z, Vec3::Y),
            Side::Left => Self::facing(Vec3::NEG_X, Vec3::Y),
            Side::Right => Self::facing(Vec3::X, Vec3::Y),
            Side::Top => Self::facing(Vec3::Y, Vec3::NEG_Z),
            Side::Bottom => Self::facing(Vec3::NEG_Y, Vec3::Z),
        }
    }

    /// The view from (1, 1, 1): the three axes are drawn equally long and 120° apart.
    pub const fn isometric() -> Self {
        Self::facing(Vec3::ONE, Vec3::Y)
    }

    /// An isometric view from the octant that `octant` points into. Only its signs matter.
    pub fn isometric_from(octant: Vec3) -> Self {
        Self::facing(octant.signum(), Vec3::Y)
    }

    /// The "isometric" of pixel art: lines on the ground rise one pixel in two.
    pub fn pixel_dimetric() -> Self {
        Self::axonometric(FRAC_PI_4, FRAC_PI_6)
    }

    /// The dimetric of technical drawing: Z is drawn half as long as X and Y.
    pub fn engineering_dimetric() -> Self {
        Self::facing(vec3(1.0, 1.0, 7f32.sqrt()), Vec3::Y)
    }

    /// An [axonometric](Self::axonometric) view at a yaw of 30° and an elevation of 25°, which
    /// draws each axis at a different scale.
    pub fn trimetric() -> Self {
        Self::axonometric(FRAC_PI_6, 25f32.to_radians())
    }

    /// The orthographic view from any direction: `yaw` turns the viewer from +Z towards +X, and
    /// `elevation` raises it above the ground, up to and beyond straight down.
    pub fn axonometric(yaw: f32, elevation: f32) -> Self {
        let heading = vec3(yaw.sin(), 0.0, yaw.cos());
        let (sin, cos) = elevation.sin_cos();
        let vup = if cos > 0.1 { Vec3::Y } else { Vec3::Y * cos - heading * sin };
        Self::facing(heading * cos + Vec3::Y * sin, vup)
    }

    /// Fronts in their true shape, with depth drawn at full length up and right at 45°.
    pub fn cavalier() -> Self {
        Self::oblique(FRAC_PI_4, 1.0)
    }

    /// Fronts in their true shape, with depth drawn at half length up and right at 45°.
    pub fn cabinet() -> Self {
        Self::oblique(FRAC_PI_4, 0.5)
    }

    /// Fronts in their true shape, with −Z drawn `depth_scale` long at `angle` anticlockwise from
    /// the right. A scale of 1 is cavalier and 0.5 is cabinet.
    pub fn oblique(angle: f32, depth_scale: f32) -> Self {
        Self::elevation(Side::Front).with_receding(angle, depth_scale)
    }

    /// The ground plan in its true shape, turned 45°, with full-height verticals drawn straight up.
    pub fn military() -> Self {
        Self::plan_oblique(FRAC_PI_4, FRAC_PI_2, 1.0)
    }

    /// The top-down view of many 2D games: square floor tiles and full-height walls.
    pub fn three_quarter() -> Self {
        Self::plan_oblique(0.0, FRAC_PI_2, 1.0)
    }

    /// Square floor tiles, with full-height verticals leaning up and left at 45°.
    pub fn leaning_top_down() -> Self {
        Self::plan_oblique(0.0, 3.0 * FRAC_PI_4, 1.0)
    }

    /// The ground plan in its true shape. `yaw` turns the viewer from +Z towards +X, and +Y is
    /// drawn `height_scale` long at `angle` anticlockwise from the right.
    pub fn plan_oblique(yaw: f32, angle: f32, height_scale: f32) -> Self {
        Self::facing(Vec3::Y, -vec3(yaw.sin(), 0.0, yaw.cos()))
            .with_receding(angle + PI, height_scale)
    }

    /// Perspective with the view plane facing +Z and the eye up and to the right: only lines along
    /// Z converge.
    pub const fn one_point() -> Self {
        Self::facing(Vec3::Z, Vec3::Y).with_eye(vec3(5.0, 6.0, 15.0))
    }

    /// Perspective with an upright view plane and a raised eye: verticals stay vertical.
    pub const fn two_point() -> Self {
        Self::facing(vec3(1.0, 0.0, 1.0), Vec3::Y).with_eye(vec3(0.0, 6.0, 15.0))
    }

    /// Perspective looking down at a corner: lines along all three axes converge.
    pub const fn three_point() -> Self {
        Self::facing(vec3(1.0, 1.0, 1.25), Vec3::Y).with_eye(vec3(0.0, 0.0, 15.0))
    }

    const fn facing(vpn: Vec3, vup: Vec3) -> Self {
        Self::parallel()
            .with_vpn(vpn)
            .with_vup(vup)
            .with_window(-5.0, 5.0, -5.0, 5.0)
            .with_prp(vec3(0.0, 0.0, 15.0))
    }

    const fn with_eye(self, prp: Vec3) -> Self {
        self.with_kind(ViewKind::Perspective).with_prp(prp)
    }
}
