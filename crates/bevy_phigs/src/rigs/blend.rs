use bevy::prelude::*;
use phigs_view::ViewSpec;

use super::{Follow, Overlay};
use crate::{PhigsCamera, drive::Driver};

/// Eases from what is on screen to the camera's view, along [`ViewSpec::blend`], and then removes
/// itself.
///
/// The camera has its new view from the start, so other rigs steer it meanwhile. Inserting another
/// `Blend` interrupts this one without a jump.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_phigs::prelude::*;
/// fn to_cabinet(mut commands: Commands, camera: Single<Entity, With<PhigsCamera>>) {
///     commands.entity(*camera).insert(Blend::to(ViewSpec::cabinet(), 0.8));
/// }
/// ```
#[derive(Component, Clone, Copy, Debug, Reflect)]
#[reflect(Component, Debug, Clone)]
#[require(PhigsCamera)]
#[must_use]
pub struct Blend {
    to: Option<ViewSpec>,
    seconds: f32,
    ease: EaseFunction,
    elapsed: f32,
    from: Option<ViewSpec>,
    /// Where a [`Follow`] was centred in the last frame.
    #[reflect(ignore)]
    focus: Option<Vec3>,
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
            focus: None,
        }
    }

    /// Gives the camera `view`, and blends to it.
    pub const fn to(view: ViewSpec, seconds: f32) -> Self {
        Self { to: Some(view), ..Self::new(seconds) }
    }

    /// Sets the easing. The default is `SmoothStep`. One that overshoots stops at the ends.
    pub const fn with_ease(self, ease: EaseFunction) -> Self {
        Self { ease, ..self }
    }

    fn has_time_left(&self) -> bool {
        self.elapsed < self.seconds
    }
}

pub(super) fn start(mut cameras: Query<(&mut Blend, &mut PhigsCamera, &Driver, Option<&Follow>)>) {
    for (mut blend, mut camera, driver, follow) in &mut cameras {
        if blend.from.is_none() {
            blend.from = Some(driver.on_screen().unwrap_or(camera.view()));
            blend.focus = follow.and_then(Follow::focus);
            if let Some(view) = blend.to.take() {
                camera.set_view(view);
            }
        }
    }
}

pub(super) fn ease(
    time: Res<Time>,
    mut cameras: Query<(&mut Blend, &PhigsCamera, &mut Overlay, Option<&Follow>)>,
) {
    for (mut blend, &camera, mut overlay, follow) in &mut cameras {
        let Some(mut from) = blend.from else { continue };
        // Both ends travel with a followed target, or it would leave the middle of the picture.
        let focus = follow.and_then(Follow::focus);
        if let Some((now, before)) = focus.zip(blend.focus) {
            from = from.translated(now - before);
        }
        (blend.from, blend.focus) = (Some(from), focus);
        blend.elapsed += time.delta_secs();
        if blend.has_time_left() {
            let t = blend.ease.sample_clamped(blend.elapsed / blend.seconds);
            if let Ok(view) = from.blend(overlay.over(camera).view(), t) {
                overlay.set(view, "Blend");
            }
        }
    }
}

/// Apart from [`ease`], where `Commands` would give every game's `PostUpdate` another sync point.
pub(super) fn finish(mut commands: Commands, blends: Query<(Entity, &Blend)>) {
    for (entity, blend) in &blends {
        if blend.from.is_some() && !blend.has_time_left() {
            commands.entity(entity).try_remove::<Blend>();
        }
    }
}
