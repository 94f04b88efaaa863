//! The shots that a camera shows, and the blends between them.

use bevy::{ecs::entity::MapEntities, prelude::*};

use crate::{
    camera::PhigsCamera,
    rigs::{
        common::{
            events::PendingBlendEvents,
            output::{BlendPath, Discontinuity, RigOutput},
        },
        steering::history::RigHistory,
    },
};

/// This many blends can interrupt one another while the rigs of all their shots keep running. One
/// more freezes the oldest shot.
const MAX_BLENDS: usize = 4;

/// Which [`Shot`](crate::Shot) a camera shows. Every [`PhigsCamera`] has one, which the plugin keeps
/// current. It is marked as changed when the live shot changes.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_phigs::prelude::*;
/// fn is_first_person(live: Single<&LiveShot>, riders: Query<&FirstPerson>) -> bool {
///     live.shot().is_some_and(|shot| riders.contains(shot))
/// }
/// ```
#[derive(Component, Clone, Debug, Default, Reflect)]
#[reflect(Component, Default, Debug, Clone)]
#[type_path = "bevy_phigs::rigs::shots::live"]
pub struct LiveShot {
    #[entities]
    shot: Option<Entity>,
    /// The shots in the picture, from the oldest to the live one. Each is blended in over the mix
    /// of those before it. There are none while the camera shows its own view. This is no `Vec`,
    /// because loading a scene into a `Vec` by reflection never shortens it.
    #[entities]
    layers: [Option<Layer>; MAX_BLENDS + 1],
    /// The seconds and the easing of the blend to the camera's own view. The shot that they came
    /// from may have been despawned by then.
    pub(super) way_back: Option<(f32, EaseFunction)>,
    pub(crate) memory: Option<RigHistory>,
}

/// One shot in the picture, with the blend that brings it in.
#[derive(Clone, Copy, Debug, Reflect, MapEntities)]
#[type_path = "bevy_phigs::rigs::shots::live"]
struct Layer {
    /// `None` for the camera's own view.
    #[entities]
    shot: Option<Entity>,
    /// Whether the layer stays at its `last` view, because its shot is gone.
    frozen: bool,
    real_time: bool,
    /// The layer's last valid view, and the mix of all the layers up to and including it.
    last: Option<[PhigsCamera; 2]>,
    elapsed: f32,
    seconds: f32,
    ease: EaseFunction,
    course: BlendPath,
}

impl Layer {
    fn new(shot: Option<Entity>, (seconds, ease): (f32, EaseFunction)) -> Self {
        Self {
            shot,
            frozen: false,
            real_time: false,
            last: None,
            elapsed: 0.0,
            seconds,
            ease,
            course: default(),
        }
    }

    fn has_time_left(&self) -> bool {
        self.elapsed < self.seconds
    }
}

const CUT: (f32, EaseFunction) = (0.0, EaseFunction::Linear);

impl LiveShot {
    /// The shot that the camera shows or is blending to. `None` for the camera's own view.
    #[must_use]
    pub const fn shot(&self) -> Option<Entity> {
        self.shot
    }

    /// Whether the camera is on its way there from another.
    #[must_use]
    pub const fn is_blending(&self) -> bool {
        self.layers[1].is_some()
    }

    pub(crate) const fn has_shots(&self) -> bool {
        self.layers[0].is_some()
    }

    /// Each shot whose rigs have to run, with no repeats.
    pub(crate) fn shots(&self) -> impl Iterator<Item = Entity> + use<> {
        let mut all = [None; MAX_BLENDS + 1];
        for (shot, layer) in all.iter_mut().zip(self.layers.iter().map_while(Option::as_ref)) {
            *shot = layer.shot.filter(|_| !layer.frozen);
        }
        (0..all.len()).filter_map(move |i| all[i].filter(|_| !all[..i].contains(&all[i])))
    }

    pub(super) fn freeze_all_but(&mut self, is_ours: impl Fn(Entity) -> bool) {
        for layer in self.layers.iter_mut().flatten() {
            layer.frozen = layer.frozen || layer.shot.is_some_and(|shot| !is_ours(shot));
        }
    }

    /// Makes `shot` the live one. `blend` has the seconds and the easing of the blend to it, or is
    /// `None` to switch with no blend and no events.
    pub(super) fn switch(
        &mut self,
        camera: Entity,
        shot: Option<Entity>,
        blend: Option<(f32, EaseFunction)>,
        events: &mut PendingBlendEvents,
    ) {
        if self.is_blending() {
            events.ended(camera, self.shot, true);
        }
        let from = std::mem::replace(&mut self.shot, shot);
        let Some(blend) = blend else {
            self.layers = default();
            self.layers[0] = Some(Layer::new(shot, CUT));
            return;
        };
        events.started(camera, from, shot);
        self.layers[0].get_or_insert(Layer::new(None, CUT));
        if self.layers[MAX_BLENDS].is_some() {
            self.drop_before(1);
            if let Some(oldest) = &mut self.layers[0] {
                (oldest.frozen, oldest.last) = (true, oldest.last.map(|[_, mix]| [mix; 2]));
            }
        }
        let free = self.layers.iter().flatten().count();
        self.layers[free] = Some(Layer::new(shot, blend));
    }

    /// Ends any blend between shots at once.
    pub(crate) fn settle(&mut self, camera: Entity, events: &mut PendingBlendEvents) {
        if self.is_blending() {
            events.ended(camera, self.shot, true);
            self.drop_before(self.layers.iter().flatten().count() - 1);
        }
    }

    fn drop_before(&mut self, first: usize) {
        if first > 0 {
            self.layers[..first].fill(None);
            self.layers.rotate_left(first);
        }
    }

    /// Replaces the camera's own `output` with the mix of the layers. Returns the length in seconds
    /// of the blend that is under way, or 0 if there is none.
    pub(crate) fn mix(
        &mut self,
        camera: Entity,
        output: &mut RigOutput,
        output_of: impl Fn(Entity) -> Option<RigOutput>,
        events: &mut PendingBlendEvents,
    ) -> f32 {
        let (own, count) = (*output, self.layers.iter().flatten().count());
        let source =
            |layer: &Layer| output_of(layer.shot.unwrap_or(camera)).filter(|_| !layer.frozen);
        // A blend goes on during a pause if either of its shots runs on real time.
        for layer in self.layers.iter_mut().flatten() {
            layer.real_time =
                source(layer).map_or(layer.real_time, |output| output.blends_in_real_time);
        }
        let real_time = self.layers.iter().flatten().any(|layer| layer.real_time);
        let dt = if real_time { own.real_dt } else { own.dt };
        let (mut arrived, mut longest) = (0, 0f32);
        for (index, layer) in self.layers.iter_mut().flatten().enumerate() {
            let mut next = source(layer).unwrap_or(RigOutput {
                camera: layer.last.map_or(output.camera, |[last, _]| last),
                screen: own.screen,
                ..default()
            });
            let is_valid = next.camera.view().matrices().is_ok();
            // Only the live shot's invalid view is passed on, to be reported.
            if !is_valid && index + 1 < count {
                next.camera = layer.last.map_or(output.camera, |[last, _]| last);
            }
            let alone = next.camera;
            if index > 0 {
                if layer.last.is_none() {
                    // The blend already hides any jump that the shot made when its rigs started.
                    next.discontinuity = if layer.has_time_left() {
                        Discontinuity::None
                    } else {
                        Discontinuity::Cut
                    };
                }
                longest = longest.max(layer.seconds);
                layer.elapsed += dt;
                if layer.has_time_left() {
                    let t = layer.ease.sample_clamped(layer.elapsed / layer.seconds);
                    // The earlier shot is still moving, so the ground that it shows is measured
                    // again in each frame.
                    layer.course.room = None;
                    next.mix_from(output.camera, t, &mut layer.course);
                    next.carry = output.carry.lerp(next.carry, t.clamp(0.0, 1.0));
                    next.discontinuity = next.discontinuity.max(output.discontinuity);
                    next.damping = next.damping.max(output.damping);
                } else {
                    arrived = index;
                }
            }
            if is_valid || layer.last.is_none() {
                layer.last = Some([alone, next.camera]);
            }
            *output = RigOutput {
                dt: own.dt,
                real_dt: own.real_dt,
                blends_in_real_time: real_time,
                ..next
            };
        }
        if arrived > 0 && arrived + 1 == count {
            events.ended(camera, self.shot, false);
        }
        self.drop_before(arrived);
        if self.shot.is_none() && !self.is_blending() {
            self.layers[0] = None;
        }
        longest
    }
}
