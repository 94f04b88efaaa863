use bevy::prelude::*;
use phigs_view::{ViewError, ViewSpec};

use crate::{aspect::AspectPolicy, screen::Screen, version::OnAdd, view::PhigsView};

/// Gives a camera a PHIGS view. It sets the camera's `Transform` and `Projection`.
///
/// - On a child entity, the view is in the parent's space.
/// - When the component is inserted, the view decides where the camera is. From then on, a game
///   that moves or turns the `Transform` carries the view along.
/// - An invalid view logs one warning and leaves the last good one on screen, or the default one
///   if there was none. [`PhigsView::error`] has the cause.
/// - Removing the component leaves a stock camera in the same place.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_phigs::prelude::*;
/// fn zoom_out(mut camera: Single<&mut PhigsCamera>) {
///     camera.edit(|view| view.with_height(40.0));
/// }
/// ```
#[derive(Component, Clone, Copy, Debug, Reflect)]
#[reflect(Component, Default, Debug, Clone, PartialEq)]
#[require(Camera3d, PhigsView, OnScreen)]
pub struct PhigsCamera {
    view: ViewSpec,
    aspect: AspectPolicy,
    pub(crate) stamp: Stamp,
}

/// What tells a copy that a game has put back, as rollback and scenes do, from a new value.
#[derive(Clone, Copy, Debug, Default, Reflect)]
pub(crate) struct Stamp {
    /// The translation and rotation of the `Transform` that went with the view.
    pub pose: Option<(Vec3, Quat)>,
    /// How many frames the camera's rigs had run.
    pub frame: u64,
}

/// The camera of the last frame, before its view was matched to the viewport. It is always valid.
#[derive(Component, Default)]
pub(crate) struct OnScreen(pub Option<PhigsCamera>);

/// Each stage of the plugin adds its own components with this, so the camera knows none of them.
pub(crate) fn give_every_camera<C: Component + Default>(app: &mut App) {
    if app.try_register_required_components::<PhigsCamera, C>().is_ok() {
        return;
    }
    // A camera was spawned before the plugin was added, and now Bevy takes no more requirements.
    let world = app.world_mut();
    let early: Vec<_> = world.query_filtered::<Entity, With<PhigsCamera>>().iter(world).collect();
    for camera in early {
        world.entity_mut(camera).insert_if_new(C::default());
    }
    app.add_observer(|add: OnAdd<PhigsCamera>, mut commands: Commands| {
        commands.entity(add.entity).try_insert_if_new(C::default());
    });
}

/// Cameras are equal if their views and aspect policies are.
impl PartialEq for PhigsCamera {
    fn eq(&self, other: &Self) -> bool {
        (self.view, self.aspect) == (other.view, other.aspect)
    }
}

impl Default for PhigsCamera {
    /// An isometric view of the origin, 10 units high.
    fn default() -> Self {
        Self::new(ViewSpec::isometric())
    }
}

impl PhigsCamera {
    /// A camera that keeps the whole window of `view` visible.
    #[must_use]
    pub const fn new(view: ViewSpec) -> Self {
        Self { view, aspect: AspectPolicy::WholeWindow, stamp: Stamp { pose: None, frame: 0 } }
    }

    /// Sets how the window is matched to the viewport.
    #[must_use]
    pub const fn with_aspect(self, aspect: AspectPolicy) -> Self {
        Self { aspect, ..self }
    }

    /// The view as it was asked for. [`PhigsView`] has it as it is shown.
    pub const fn view(&self) -> ViewSpec {
        self.view
    }

    /// Replaces the view.
    pub const fn set_view(&mut self, view: ViewSpec) {
        self.view = view;
    }

    /// Replaces the view with what `change` makes of it.
    pub fn edit(&mut self, change: impl FnOnce(ViewSpec) -> ViewSpec) {
        self.view = change(self.view);
    }

    /// How the window is matched to the viewport.
    #[must_use]
    pub const fn aspect(&self) -> AspectPolicy {
        self.aspect
    }

    /// Changes how the window is matched to the viewport.
    pub const fn set_aspect(&mut self, aspect: AspectPolicy) {
        self.aspect = aspect;
    }

    /// What it would show on `screen`, in its parent's space.
    pub(crate) fn fitted(self, screen: Option<Screen>) -> Result<PhigsView, ViewError> {
        PhigsView::new(self.view, self.aspect, screen)
    }
}
