//! What a steering rig works with in one frame.

use bevy::{
    ecs::system::SystemParam, math::Affine3A, prelude::*, transform::helper::TransformHelper,
};

use super::{RigIntent, memory::Frames};
use crate::{PhigsCamera, PhigsView, ViewError, screen::Screen};

/// The longest step of real time, in seconds. Bevy limits the game's clock to the same.
const LONGEST_STEP: f32 = 0.25;

/// Runs a camera's rigs on real time, so that they go on while `Time<Virtual>` is paused or slowed.
/// On a camera it covers the camera's shots too, and on a [`Shot`](crate::Shot) that shot and the
/// blends to and from it. An [`Orbit`](crate::Orbit) does not need it.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_phigs::prelude::*;
/// fn photo_mode(mut commands: Commands, mut time: ResMut<Time<Virtual>>) {
///     time.pause();
///     let flyer = FirstPerson::default().with_flying(true);
///     commands.spawn((Shot::new(ViewSpec::three_point()), flyer, RealTime::default()));
/// }
/// ```
#[derive(Component, Clone, Copy, Debug, Default, PartialEq, Eq, Reflect)]
#[reflect(Component, Default, Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct RealTime {}

/// The game's clock and the real one.
#[derive(SystemParam)]
pub(super) struct Clocks<'w> {
    game: Res<'w, Time>,
    real: Res<'w, Time<Real>>,
}

impl Clocks<'_> {
    /// This frame's seconds on one of them.
    pub fn step(&self, real: bool) -> f32 {
        if real { self.real.delta_secs().min(LONGEST_STEP) } else { self.game.delta_secs() }
    }

    /// Whether this is the app's first frame, so that nothing has been drawn yet.
    pub fn is_first_frame(&self) -> bool {
        self.real.elapsed().is_zero()
    }
}

/// Where entities are in the space of a camera's parent, which is the space of its view.
pub(super) struct Places<'a, 'w, 's> {
    /// `GlobalTransform` is a frame old until it is propagated.
    transforms: &'a TransformHelper<'w, 's>,
    world_from_parent: Option<Affine3A>,
}

impl<'a, 'w, 's> Places<'a, 'w, 's> {
    pub fn new(transforms: &'a TransformHelper<'w, 's>, parent: Option<&ChildOf>) -> Self {
        let parent = parent.and_then(|parent| transforms.compute_global_transform(parent.0).ok());
        Self { transforms, world_from_parent: parent.map(|parent| parent.affine()) }
    }

    /// `None` if the entity is gone, or its place is not finite.
    pub fn of(&self, entity: Entity) -> Option<Affine3A> {
        let pose = self.transforms.compute_global_transform(entity).ok()?.affine();
        let pose = self.world_from_parent.map_or(pose, |parent| parent.inverse() * pose);
        pose.translation.is_finite().then_some(pose)
    }

    pub fn world_from_parent(&self) -> Affine3A {
        self.world_from_parent.unwrap_or_default()
    }
}

/// The view that the steering rigs of a camera or a shot hand from one to the next.
pub(super) struct Cue {
    pub camera: PhigsCamera,
    pub screen: Option<Screen>,
    pub intent: RigIntent,
    /// Whether this is what the camera shows, or is blending to, so that the player steers it.
    pub is_live: bool,
    pub dt: f32,
    pub real_dt: f32,
    pub frames: Frames,
    /// Whether the game has changed the view since the rigs last ran.
    pub edited: bool,
    /// Whether the rigs are to drop their lag and momentum.
    pub restart: bool,
    /// How far a followed subject has moved the view. What is blended away from moves along.
    pub carry: Vec3,
    /// The point that a rig keeps in view.
    pub subject: Option<Vec3>,
    /// Set by a rig whose view may have leapt, for a reason other than a teleport.
    pub leapt: bool,
    /// Set by a rig whose view is meant to leap.
    pub cut: bool,
    /// The rig whose view was ignored, and why.
    pub fault: Option<(&'static str, ViewError)>,
}

impl Cue {
    /// Adopts the view that a rig computed. An invalid view is noted and ignored.
    pub fn steer_to(&mut self, camera: PhigsCamera, rig: &'static str) {
        if camera == self.camera {
            return;
        }
        if let Err(error) = camera.view().matrices() {
            self.fault = Some((rig, error));
        } else {
            self.camera.set_view(camera.view());
            self.camera.set_aspect(camera.aspect());
        }
    }

    /// What `camera` would show, in its parent's space. `None` if its view is invalid.
    pub fn preview(&self, camera: PhigsCamera) -> Option<PhigsView> {
        camera.fitted(self.screen).ok()
    }
}
