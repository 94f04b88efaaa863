//! The PHIGS parameters that specify a view.

use glam::{Vec3, vec3};

use crate::ViewWindow;

/// Whether the projectors are parallel or meet at the eye.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "bevy_reflect", derive(bevy_reflect::Reflect))]
pub enum ViewKind {
    /// Every projector has the direction from the PRP to the window's centre.
    Parallel,
    /// Every projector passes through the PRP.
    Perspective,
}

/// A view in the PHIGS model: where the view plane is, which part of it is the picture, and how
/// the scene is projected onto it.
///
/// Named projections such as [`isometric`](Self::isometric) and [`cabinet`](Self::cabinet), placed
/// with [`centered_on`](Self::centered_on) and [`with_height`](Self::with_height), need no
/// knowledge of the parameters. The whole model looks like this:
///
/// ```
/// # use phigs_view::{ViewSpec, glam::{Vec3, vec3}};
/// let view = ViewSpec::perspective()
///     .with_vrp(vec3(16.0, 0.0, 54.0))
///     .with_vpn(vec3(1.0, 0.0, 1.0))
///     .with_vup(Vec3::Y)
///     .with_prp(vec3(0.0, 25.0, 28.28))
///     .with_window(-20.0, 20.0, -5.0, 35.0)
///     .with_front(1.0)
///     .with_back(-30.0);
/// assert!(view.npc_from_world().is_ok());
/// ```
#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "bevy_reflect", derive(bevy_reflect::Reflect))]
#[must_use]
pub struct ViewSpec {
    pub(crate) kind: ViewKind,
    pub(crate) vrp: Vec3,
    pub(crate) vpn: Vec3,
    pub(crate) vup: Vec3,
    pub(crate) prp: Vec3,
    pub(crate) window: ViewWindow,
    pub(crate) view_plane: f32,
    pub(crate) front: Option<f32>,
    pub(crate) back: Option<f32>,
    #[cfg_attr(feature = "bevy_reflect", reflect(default))]
    pub(crate) has_fitted_planes: bool,
}

/// Views are equal if their parameters are, whether or not the planes came from fitting.
impl PartialEq for ViewSpec {
    fn eq(&self, other: &Self) -> bool {
        let parameters = |view: &Self| {
            let Self { kind, vrp, vpn, vup, prp, window, view_plane, front, back, .. } = *view;
            (kind, vrp, vpn, vup, prp, window, view_plane, front, back)
        };
        parameters(self) == parameters(other)
    }
}

impl Default for ViewSpec {
    fn default() -> Self {
        Self::parallel()
    }
}

impl ViewSpec {
    /// The PHIGS default view: the unit square of the XY plane, seen along −Z.
    pub const fn parallel() -> Self {
        Self {
            kind: ViewKind::Parallel,
            vrp: Vec3::ZERO,
            vpn: Vec3::Z,
            vup: Vec3::Y,
            prp: vec3(0.5, 0.5, 1.0),
            window: ViewWindow { u_min: 0.0, u_max: 1.0, v_min: 0.0, v_max: 1.0 },
            view_plane: 0.0,
            front: None,
            back: None,
            has_fitted_planes: false,
        }
    }

    /// The PHIGS default view, in perspective.
    pub const fn perspective() -> Self {
        Self::parallel().with_kind(ViewKind::Perspective)
    }

    /// Sets the kind of projection. The picture of the view plane stays the same.
    pub const fn with_kind(self, kind: ViewKind) -> Self {
        Self { kind, ..self }
    }

    /// Sets the view reference point: the origin of VRC, in the world.
    pub const fn with_vrp(self, vrp: Vec3) -> Self {
        Self { vrp, ..self }
    }

    /// Sets the view plane normal: the n axis, in the world, pointing towards the viewer.
    pub const fn with_vpn(self, vpn: Vec3) -> Self {
        Self { vpn, ..self }
    }

    /// Sets the view up vector, in the world. Its projection on the view plane is the v axis.
    pub const fn with_vup(self, vup: Vec3) -> Self {
        Self { vup, ..self }
    }

    /// Sets the projection reference point, in VRC. In perspective it is the eye. In a parallel
    /// view the projectors run from it to the window's centre.
    pub const fn with_prp(self, prp: Vec3) -> Self {
        Self { prp, ..self }
    }

    /// Sets the window, in VRC.
    ///
    /// The PRP stays, so moving the centre of a parallel view's window tilts its projectors. To
    /// keep them, use [`centered_on`](Self::centered_on) and [`with_size`](Self::with_size).
    pub const fn with_window(self, u_min: f32, u_max: f32, v_min: f32, v_max: f32) -> Self {
        Self { window: ViewWindow { u_min, u_max, v_min, v_max }, ..self }
    }

    /// Puts the view plane, which holds the window, at `n`. The default is 0.
    pub const fn with_view_plane(self, n: f32) -> Self {
        Self { view_plane: n, ..self }
    }

    /// Cuts away everything nearer than the plane at `n`. By default nothing is cut.
    pub const fn with_front(self, n: f32) -> Self {
        Self { front: Some(n), has_fitted_planes: false, ..self }
    }

    /// Cuts away everything beyond the plane at `n`. By default nothing is cut.
    pub const fn with_back(self, n: f32) -> Self {
        Self { back: Some(n), has_fitted_planes: false, ..self }
    }

    /// Removes the front plane.
    pub const fn without_front(self) -> Self {
        Self { front: None, ..self }
    }

    /// Removes the back plane.
    pub const fn without_back(self) -> Self {
        Self { back: None, ..self }
    }

    /// Parallel or perspective.
    #[must_use]
    pub const fn kind(&self) -> ViewKind {
        self.kind
    }

    /// The [view reference point](Self::with_vrp).
    #[must_use]
    pub const fn vrp(&self) -> Vec3 {
        self.vrp
    }

    /// The [view plane normal](Self::with_vpn), as it was given.
    #[must_use]
    pub const fn vpn(&self) -> Vec3 {
        self.vpn
    }

    /// The [view up vector](Self::with_vup), as it was given.
    #[must_use]
    pub const fn vup(&self) -> Vec3 {
        self.vup
    }

    /// The [projection reference point](Self::with_prp).
    #[must_use]
    pub const fn prp(&self) -> Vec3 {
        self.prp
    }

    /// The [window](Self::with_window).
    #[must_use]
    pub const fn window(&self) -> ViewWindow {
        self.window
    }

    /// The n coordinate of the view plane.
    #[must_use]
    pub const fn view_plane(&self) -> f32 {
        self.view_plane
    }

    /// The n coordinate of the front plane, F.
    #[must_use]
    pub const fn front(&self) -> Option<f32> {
        self.front
    }

    /// The n coordinate of the back plane, B.
    #[must_use]
    pub const fn back(&self) -> Option<f32> {
        self.back
    }

    /// Whether the front and back planes were [fitted](Self::fit_points) round a shape, and so are meant to
    /// cut nothing. A rig drops such planes when it moves the view.
    #[must_use]
    pub const fn has_fitted_planes(&self) -> bool {
        self.has_fitted_planes
    }
}
