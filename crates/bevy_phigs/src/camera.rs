//! The camera component, and what a game reads from it.
//!
//! A game sets a [`PhigsCamera`]. [`aspect`] matches its window to the [`screen`], and the result
//! is the [`view`], which answers queries about the [`ground`], the [`edges`] and the [`selection`]. A
//! [`billboard`] faces it, the [`listener`] hears from it, and pixel art lays a [`pixel_grid`] over it. The [`lens`] turns
//! the view into a camera that Bevy can light, and [`sync`] writes that into Bevy's components. Nothing here knows of
//! rigs or of the renderer.

pub(crate) mod aspect;
pub(crate) mod billboard;
mod edges;
mod ground;
pub(crate) mod lens;
pub(crate) mod listener;
pub(crate) mod overlay;
pub(crate) mod pixel_grid;
pub(crate) mod screen;
pub(crate) mod selection;
pub(crate) mod sets;
mod sync;
pub(crate) mod view;

use bevy::prelude::*;
use phigs_view::{ViewError, ViewSpec};

use self::{aspect::AspectPolicy, screen::Screen, view::PhigsView};
use crate::version::OnAdd;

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
#[require(Camera3d, PhigsView, LastValidCamera)]
#[type_path = "bevy_phigs::camera"]
pub struct PhigsCamera {
    view: ViewSpec,
    aspect: AspectPolicy,
    pub(crate) stamp: RollbackStamp,
}

/// Lets the plugin tell a `PhigsCamera` that a rollback or a scene has restored from one that the
/// game has just made.
#[derive(Clone, Copy, Debug, Default, Reflect)]
#[type_path = "bevy_phigs::camera"]
#[type_name = "Stamp"]
pub(crate) struct RollbackStamp {
    /// The translation and rotation that the camera's `Transform` had while it showed this view.
    pub pose: Option<(Vec3, Quat)>,
    /// How many frames the camera's rigs had run when this value was current. It is 0 in a new
    /// camera.
    pub frame: u64,
}

/// The last valid camera that was shown, before its view was matched to the viewport.
#[derive(Component, Default)]
pub(crate) struct LastValidCamera(pub Option<PhigsCamera>);

pub(crate) fn plugin(app: &mut App) {
    app.register_type::<(PhigsCamera, PhigsView)>().add_plugins((
        sets::plugin,
        billboard::plugin,
        sync::plugin,
        listener::plugin,
    ));
}

/// Makes `C` a required component of [`PhigsCamera`]. Other modules add their state this way, so
/// that this module need not import them.
pub(crate) fn require_on_every_camera<C: Component + Default>(app: &mut App) {
    if app.try_register_required_components::<PhigsCamera, C>().is_ok() {
        return;
    }
    // Bevy refuses a new requirement once a camera has been spawned, so an observer inserts the
    // component instead.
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
        Self {
            view,
            aspect: AspectPolicy::WholeWindow,
            stamp: RollbackStamp { pose: None, frame: 0 },
        }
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

    /// The view that this camera would show on `screen`, in its parent's space.
    pub(crate) fn fitted(self, screen: Option<Screen>) -> Result<PhigsView, ViewError> {
        PhigsView::new(self.view, self.aspect, screen)
    }
}
