//! Easing from the picture on screen to a camera's new view.

use bevy::prelude::*;
use phigs_view::ViewSpec;

use crate::{
    camera::{PhigsCamera, aspect::AspectPolicy},
    rigs::{
        common::output::{BlendPath, RigOutput},
        steering::history::RigHistory,
    },
    settings::settings,
};

/// Eases from what is on screen to the camera's view, along [`ViewSpec::blend`], and then removes
/// itself.
///
/// The camera has its new view from the start, so other rigs steer it meanwhile. Inserting another
/// `Blend` interrupts this one without a jump. If the view, a rig or a target changes at a stroke
/// meanwhile, the picture eases after it, and may arrive up to the blend's length later.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_phigs::prelude::*;
/// fn to_cabinet(mut commands: Commands, camera: Single<Entity, With<PhigsCamera>>) {
///     commands.entity(*camera).insert(Blend::to(ViewSpec::cabinet(), 0.8));
/// }
/// ```
#[derive(Component, Clone, Copy, Debug, Reflect)]
#[reflect(Component, Default, Debug, Clone)]
#[require(PhigsCamera)]
#[must_use]
#[type_path = "bevy_phigs::rigs::blend"]
pub struct Blend {
    to: Option<ViewSpec>,
    seconds: f32,
    ease: EaseFunction,
    elapsed: f32,
    from: Option<ViewSpec>,
    /// The aspect policy that goes with `from`.
    aspect: AspectPolicy,
    course: Option<BlendPath>,
    pub(crate) memory: Option<RigHistory>,
}

impl Default for Blend {
    /// Blends for 0.7 seconds to whatever the game gives the camera in the same frame.
    fn default() -> Self {
        Self::new(0.7)
    }
}

impl Blend {
    /// Blends to whatever view and rigs the game gives the camera in the same frame.
    pub const fn new(seconds: f32) -> Self {
        Self {
            to: None,
            seconds,
            ease: EaseFunction::SmoothStep,
            elapsed: 0.0,
            from: None,
            aspect: AspectPolicy::WholeWindow,
            course: None,
            memory: None,
        }
    }

    /// Gives the camera `view`, and blends to it.
    pub const fn to(view: ViewSpec, seconds: f32) -> Self {
        Self { to: Some(view), ..Self::new(seconds) }
    }

    /// Shows at once where the camera is heading. It ends any blend, and damping starts afresh.
    pub const fn cut() -> Self {
        Self::new(0.0)
    }

    settings! {
        /// Sets the easing. The default is `SmoothStep`. One that overshoots stops at the ends.
        with_ease, set_ease, ease => ease: EaseFunction;
    }

    /// Changes the blend's whole length. A blend that is under way keeps the share that it has done, and
    /// does the rest at the new pace.
    pub fn set_seconds(&mut self, seconds: f32) {
        if self.has_time_left() {
            self.elapsed *= seconds / self.seconds;
        } else if self.has_started() {
            self.elapsed = seconds;
        }
        self.seconds = seconds;
    }

    /// The blend's whole length, in seconds.
    #[must_use]
    pub const fn seconds(&self) -> f32 {
        self.seconds
    }

    pub(crate) fn has_time_left(&self) -> bool {
        self.elapsed < self.seconds
    }

    pub(crate) const fn has_started(&self) -> bool {
        self.from.is_some()
    }

    /// Starts the blend from the picture `shown`, and gives `camera` the view to arrive at.
    pub(crate) fn start(&mut self, shown: PhigsCamera, camera: &mut PhigsCamera) {
        (self.from, self.aspect) = (Some(shown.view()), shown.aspect());
        if let Some(view) = self.to.take() {
            camera.set_view(view);
        }
    }

    /// Advances the blend, and mixes its start view into `output`. Returns the blend's length in
    /// seconds if it was under way, or else 0.
    pub(crate) fn step(&mut self, output: &mut RigOutput) -> f32 {
        let (Some(from), true) = (self.from, self.has_time_left()) else { return 0.0 };
        let near = |view| PhigsCamera::new(view).with_aspect(self.aspect);
        let course = self.course.get_or_insert_default();
        course.measure(near(from), output);
        // The start view moves with a followed target too, or the target would leave the middle of
        // the picture.
        let from = *self.from.insert(from.translated(output.carry));
        self.elapsed += output.blend_dt();
        if self.elapsed < self.seconds {
            output.mix_from(
                near(from),
                self.ease.sample_clamped(self.elapsed / self.seconds),
                course,
            );
        }
        self.seconds
    }
}

pub(crate) fn finish(mut commands: Commands, blends: Query<(Entity, &Blend)>) {
    for (entity, blend) in &blends {
        if blend.has_started() && !blend.has_time_left() {
            // An observer of `BlendEnded` may have put another in its place by then.
            commands.entity(entity).queue_silenced(|mut entity: EntityWorldMut| {
                if entity.get::<Blend>().is_some_and(Blend::has_started) {
                    entity.remove::<Blend>();
                }
            });
        }
    }
}
