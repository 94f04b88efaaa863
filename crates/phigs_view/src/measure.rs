//! Questions to ask of a view.

use std::fmt;

use glam::{DVec2, DVec3, Vec2, Vec3, Vec3Swizzles};

use crate::{ViewError, ViewKind, ViewMatrices, ViewSpec};

/// Scales and cosines closer than this count as equal, so that angles typed to a hundredth of a
/// degree are recognised.
const TOLERANCE: f64 = 1e-3;

/// A view's place in the family of planar projections.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ViewClass {
    /// Orthographic, along a world axis.
    Elevation,
    /// Orthographic, with three equal axis scales.
    Isometric,
    /// Orthographic, with two equal axis scales.
    Dimetric,
    /// Orthographic, with three different axis scales.
    Trimetric,
    /// Oblique, with depth at full length. The military view is one, which
    /// [`ViewSpec::class_name`] tells apart.
    Cavalier,
    /// Oblique, with depth at half length.
    Cabinet,
    /// Oblique, with any other depth scale.
    Oblique,
    /// Perspective whose view plane cuts one world axis.
    OnePoint,
    /// Perspective whose view plane cuts two world axes.
    TwoPoint,
    /// Perspective whose view plane cuts all three world axes.
    ThreePoint,
}

impl ViewClass {
    const fn name(self) -> &'static str {
        match self {
            Self::Elevation => "elevation",
            Self::Isometric => "isometric",
            Self::Dimetric => "dimetric",
            Self::Trimetric => "trimetric",
            Self::Cavalier => "cavalier",
            Self::Cabinet => "cabinet",
            Self::Oblique => "oblique",
            Self::OnePoint => "one-point perspective",
            Self::TwoPoint => "two-point perspective",
            Self::ThreePoint => "three-point perspective",
        }
    }
}

impl fmt::Display for ViewClass {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl ViewMatrices {
    /// The window's centre, in the world.
    #[must_use]
    pub fn center(&self) -> Vec3 {
        self.0.to_world(self.0.center.extend(self.0.view_plane)).as_vec3()
    }

    /// The PRP, in the world. In perspective it is the eye.
    #[must_use]
    pub fn prp(&self) -> Vec3 {
        self.0.to_world(self.0.prp).as_vec3()
    }

    /// The projector through a point of the picture, given as x and y in NPC: where it meets the
    /// view plane, and its unit direction away from the viewer.
    #[must_use]
    pub fn projector(&self, npc: Vec2) -> (Vec3, Vec3) {
        let f = &self.0;
        let on_plane = (f.center + (npc.as_dvec2() - 0.5) * f.size).extend(f.view_plane);
        let away = match f.kind {
            ViewKind::Parallel => f.shear.extend(-1.0),
            ViewKind::Perspective => on_plane - f.prp,
        };
        (f.to_world(on_plane).as_vec3(), (f.axes * away.normalize()).as_vec3())
    }

    /// How a unit step away from the viewer, along −VPN, is drawn at the window's centre. Its
    /// length is the depth scale and its angle the receding angle.
    #[must_use]
    pub fn receding(&self) -> Vec2 {
        -self.0.shear.as_vec2()
    }

    /// How unit steps along the world's X, Y and Z are drawn on the view plane, at the window's
    /// centre.
    #[must_use]
    pub fn drawn_axes(&self) -> [Vec2; 3] {
        self.world_axes().map(|axis| (axis.xy() + self.0.shear * axis.z).as_vec2())
    }

    fn world_axes(&self) -> [DVec3; 3] {
        [0, 1, 2].map(|axis| self.0.axes.row(axis))
    }
}

impl ViewSpec {
    /// Which kind of projection this is.
    ///
    /// # Errors
    /// If the view is invalid.
    pub fn class(&self) -> Result<ViewClass, ViewError> {
        let frame = self.matrices()?.0;
        let near = |a: f64, b: f64| (a - b).abs() < TOLERANCE;
        let n = frame.axes.z_axis.abs();
        let axes_cut = n.to_array().iter().filter(|&&cosine| !near(cosine, 0.0)).count();
        let equal_pairs = [(n.x, n.y), (n.y, n.z), (n.z, n.x)];
        let equal_pairs = equal_pairs.iter().filter(|&&(a, b)| near(a, b)).count();
        let depth_scale = frame.shear.length();
        Ok(match self.kind {
            ViewKind::Perspective => match axes_cut {
                1 => ViewClass::OnePoint,
                2 => ViewClass::TwoPoint,
                _ => ViewClass::ThreePoint,
            },
            _ if near(depth_scale, 1.0) => ViewClass::Cavalier,
            _ if near(depth_scale, 0.5) => ViewClass::Cabinet,
            _ if !near(depth_scale, 0.0) => ViewClass::Oblique,
            _ if axes_cut == 1 => ViewClass::Elevation,
            _ => match equal_pairs {
                0 => ViewClass::Trimetric,
                1 => ViewClass::Dimetric,
                _ => ViewClass::Isometric,
            },
        })
    }

    /// The usual name of the view's [class](Self::class), to show to a person. A cavalier view whose view
    /// plane is the ground is called "military".
    ///
    /// # Errors
    /// If the view is invalid.
    pub fn class_name(&self) -> Result<&'static str, ViewError> {
        let faces_the_ground = self.vpn().normalize().y.abs() > 1.0 - 1e-6;
        Ok(match self.class()? {
            ViewClass::Cavalier if faces_the_ground => "military",
            class => class.name(),
        })
    }

    /// The drawn lengths of unit steps along the world's X, Y and Z. In perspective they hold at
    /// the window's centre.
    ///
    /// # Errors
    /// If the view is invalid.
    pub fn axis_scales(&self) -> Result<Vec3, ViewError> {
        Ok(Vec3::from_array(self.matrices()?.drawn_axes().map(Vec2::length)))
    }

    /// Where lines along the world's X, Y and Z meet on the view plane, as u and v. Lines that
    /// stay parallel have no such point.
    ///
    /// # Errors
    /// If the view is invalid.
    pub fn vanishing_points(&self) -> Result<[Option<Vec2>; 3], ViewError> {
        let matrices = self.matrices()?;
        let f = matrices.0;
        Ok(matrices.world_axes().map(|axis| {
            let point: DVec2 = f.prp.xy() + axis.xy() * (f.view_plane - f.prp.z) / axis.z;
            (f.kind == ViewKind::Perspective && axis.z.abs() >= TOLERANCE).then(|| point.as_vec2())
        }))
    }
}
