//! Views with rigs of their own, of which a camera shows the most important.

pub(crate) mod live;
pub(crate) mod restart;
pub(crate) mod select;
pub(crate) mod strip;
pub(crate) mod zone;

use bevy::prelude::*;
use phigs_view::ViewSpec;

use super::{common::output::RigOutput, steering::previous::PreviousSteering};
use crate::{
    camera::{PhigsCamera, aspect::AspectPolicy},
    settings::settings,
};

/// A view that a camera can show in place of its own. Spawn it as an entity of its own, with any
/// rigs.
///
/// A camera shows the raised shot with the highest priority, and its own view when none is raised.
/// Among equals it shows the one that was raised last. When that changes it blends, and the rigs at
/// both ends keep running. The camera's [`LiveShot`](crate::LiveShot) says which shot it shows.
///
/// - A shot is not a camera. It draws nothing, and has no `Camera`, [`PhigsCamera`], `RigIntent` or
///   `Visibility`, though its rigs would bring those to any other entity.
/// - Its rigs run only while it is shown, and come on with no lag. While it is live they act on
///   the camera's [`RigIntent`](crate::RigIntent), and a [`RigBindings`](crate::RigBindings) on the
///   shot takes the place of the camera's.
/// - The camera's own `Blend`, `Shake` and `PixelSnap` work on top of every shot.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_phigs::prelude::*;
/// fn spawn_shots(commands: &mut Commands, hero: Entity, foe: Entity) {
///     let room = Zone::new(hero, Rect::new(0.0, 0.0, 8.0, 6.0));
///     commands.spawn((Shot::new(ViewSpec::military()), Follow::new(hero)));
///     commands.spawn((Shot::new(ViewSpec::cabinet()).with_priority(1), Follow::new(hero), room));
///     // This one waits until the game calls `raise`.
///     let duel = Shot::new(ViewSpec::two_point()).with_priority(2).lowered();
///     commands.spawn((duel, Follow::group([(hero, 1.0), (foe, 1.0)]).with_zoom_to_fit(1.0, 3.0)));
/// }
/// ```
#[derive(Component, Clone, Copy, Debug, PartialEq, Reflect)]
#[reflect(Component, Default, Debug, Clone, PartialEq)]
#[require(RigOutput)]
#[must_use]
#[type_path = "bevy_phigs::rigs::shots"]
pub struct Shot {
    priority: i32,
    raised: bool,
    blend_seconds: f32,
    ease: EaseFunction,
    #[entities]
    camera: Option<Entity>,
    /// The order in which shots became eligible, which decides between equal priorities. It is 0
    /// while the shot is lowered or its zone is empty.
    rank: u64,
    aspect: Option<AspectPolicy>,
    view: ViewSpec,
    pub(crate) trace: PreviousSteering,
}

impl Default for Shot {
    /// An isometric view of the origin, 10 units high.
    fn default() -> Self {
        Self::new(ViewSpec::isometric())
    }
}

impl Shot {
    /// A raised shot of priority 0.
    pub fn new(view: ViewSpec) -> Self {
        Self {
            priority: 0,
            raised: true,
            blend_seconds: 0.7,
            ease: EaseFunction::SmoothStep,
            camera: None,
            rank: 0,
            aspect: None,
            view,
            trace: PreviousSteering::default(),
        }
    }

    settings! {
        /// A raised shot is shown in place of any with a lower priority. The default is 0.
        with_priority, set_priority, priority => priority: i32;
        /// How long the blend to this shot takes, and the one from it to the camera's own view.
        /// With 0 the camera cuts. The default is 0.7 seconds.
        with_blend_seconds, set_blend_seconds, blend_seconds => blend_seconds: f32;
        /// The easing of those blends. The default is `SmoothStep`.
        with_ease, set_ease, ease => ease: EaseFunction;
    }

    settings! {
        optional:
        /// Belongs to this camera, as in split-screen. The default is the active [`PhigsCamera`] with the
        /// lowest order, of those that draw to a window if any does.
        with_camera, set_camera, camera => camera: Entity;
        /// Sets how the window is matched to the viewport. The default is the camera's policy.
        with_aspect, set_aspect, aspect => aspect: AspectPolicy;
    }

    /// Starts lowered, so that it is not shown until [`raise`](Self::raise) is called.
    pub const fn lowered(self) -> Self {
        Self { raised: false, ..self }
    }

    /// Lets the camera show this shot, ahead of the others of its priority. With a
    /// [`Zone`](crate::Zone), the shot counts only while that zone is occupied too.
    pub const fn raise(&mut self) {
        (self.raised, self.rank) = (true, 0);
    }

    /// Stops the camera from showing this shot.
    pub const fn lower(&mut self) {
        self.raised = false;
    }

    /// Whether it has been raised, and not lowered since.
    #[must_use]
    pub const fn is_raised(&self) -> bool {
        self.raised
    }

    /// The view, as its rigs last left it. It is in the space of the camera's parent.
    pub const fn view(&self) -> ViewSpec {
        self.view
    }

    /// Replaces the view.
    pub const fn set_view(&mut self, view: ViewSpec) {
        self.view = view;
    }

    /// The shot's view as a `PhigsCamera`. `inherited` is the real camera's aspect policy, which
    /// applies unless the shot has its own.
    pub(crate) fn as_camera(&self, inherited: AspectPolicy) -> PhigsCamera {
        PhigsCamera::new(self.view).with_aspect(self.aspect.unwrap_or(inherited))
    }

    /// Stores the view that the rigs have made from [`as_camera`](Self::as_camera).
    pub(crate) fn keep(&mut self, steered: PhigsCamera, inherited: AspectPolicy) {
        self.view = steered.view();
        if steered.aspect() != self.aspect.unwrap_or(inherited) {
            self.aspect = Some(steered.aspect());
        }
    }
}
