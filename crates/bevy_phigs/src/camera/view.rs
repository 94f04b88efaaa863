//! The view that is on screen, with its matrices.

use bevy::{math::Affine3A, prelude::*};
use phigs_view::{ViewError, ViewMatrices, ViewSpec};

use super::{aspect::AspectPolicy, screen::Screen};

/// What a [`PhigsCamera`](crate::PhigsCamera) shows, with its matrices. The plugin adds it and keeps
/// it current; it is marked as changed only when it has changed.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_phigs::prelude::*;
/// fn ground_under_the_cursor(view: Single<&PhigsView>, window: Single<&Window>) -> Option<Vec3> {
///     view.ground_point(window.cursor_position()?, 0.0)
/// }
/// ```
#[derive(Component, Clone, Debug, PartialEq, Reflect)]
#[reflect(Component, Default, Debug, Clone)]
#[type_path = "bevy_phigs::view"]
pub struct PhigsView {
    pub(crate) spec: ViewSpec,
    pub(crate) error: Option<ViewError>,
    pub(crate) world_from_parent: Affine3A,
    pub(crate) eye_distance: f32,
    #[reflect(ignore)]
    pub(crate) matrices: ViewMatrices,
    #[reflect(ignore)]
    pub(crate) screen: Option<Screen>,
}

impl Default for PhigsView {
    fn default() -> Self {
        Self::new(ViewSpec::isometric(), AspectPolicy::default(), None)
            .expect("the default view is valid")
    }
}

impl PhigsView {
    pub(crate) fn new(
        view: ViewSpec,
        aspect: AspectPolicy,
        screen: Option<Screen>,
    ) -> Result<Self, ViewError> {
        let spec = aspect.apply(view, screen)?;
        Ok(Self {
            spec,
            error: None,
            world_from_parent: Affine3A::IDENTITY,
            eye_distance: 0.0,
            matrices: spec.matrices()?,
            screen,
        })
    }

    /// The view on screen: always valid, in the parent's space, and with its window matched to the
    /// viewport. Under a `SubCameraView` it is the whole picture.
    pub const fn spec(&self) -> ViewSpec {
        self.spec
    }

    /// Why the camera's view is not the one on screen, if it is not.
    #[must_use]
    pub const fn error(&self) -> Option<ViewError> {
        self.error
    }

    /// Every matrix of [`spec`](Self::spec). For a child camera their "world" is the parent's space.
    #[must_use]
    pub const fn matrices(&self) -> &ViewMatrices {
        &self.matrices
    }

    /// Places [`spec`](Self::spec) in the world. It is the identity unless the camera has a parent
    /// or a scale.
    #[must_use]
    pub const fn world_from_parent(&self) -> Affine3A {
        self.world_from_parent
    }

    /// How far Bevy's camera stands from the window's centre, along its forward axis. In a parallel
    /// view without a front plane it follows the zoom.
    #[must_use]
    pub const fn eye_distance(&self) -> f32 {
        self.eye_distance
    }

    /// N_par or N_per, from the world.
    #[doc(alias("N_par", "N_per"))]
    #[must_use]
    pub fn canonical_from_world(&self) -> Mat4 {
        self.matrices.canonical_from_world() * self.world_from_parent.inverse()
    }

    /// The transformation from the world to the unit cube, whose x and y span the picture.
    #[must_use]
    pub fn npc_from_world(&self) -> Mat4 {
        self.matrices.npc_from_world() * self.world_from_parent.inverse()
    }
}
