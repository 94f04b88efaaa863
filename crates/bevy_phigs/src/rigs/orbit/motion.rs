//! One frame of an [`Orbit`], and the moves that it still has to finish.

use bevy::prelude::*;

use super::{Orbit, angles::Turn, flight::Flight, footing::Footing, grip::Grip, toward};
use crate::{
    PhigsCamera, PhigsView, RigIntent,
    rigs::{
        cue::Cue,
        damping::decay,
        fence::{Bounds, Fence},
        geometry::{edited, exact_scale, rezoomed, turned, whole_scale},
    },
};

/// A flick's speed is the drag's over about this many seconds.
const FLICK: f32 = 0.05;
/// The fastest glide, in window heights a second. Near the horizon a drag is far faster.
const FASTEST_GLIDE: f32 = 10.0;
/// What is left of a move when it counts as finished: in radians, doublings or window heights.
const NEGLIGIBLE: f32 = 1e-4;

#[derive(Clone, Copy, Debug, Default, PartialEq, Reflect)]
pub(super) struct Motion {
    pub turn: Turn,
    /// What smoothing has held back: doublings, radians of yaw and of tilt, and panning.
    pub zoom: f32,
    look: Vec2,
    pan: Vec3,
    /// The velocity of a drag, and then of the glide.
    velocity: Vec3,
    gliding: bool,
    /// Where the pointer last held the ground, until the view moves in some other way.
    pub hold: Option<Vec2>,
    pub flight: Option<Flight>,
    pub footing: Footing,
}

impl Orbit {
    /// `strict` is the camera's strict bounds, which may be another rig's.
    pub(in crate::rigs) fn steer(&mut self, cue: &mut Cue, strict: Option<Bounds>) {
        let Motion { hold, flight, footing, .. } = self.state;
        let at_rest = Motion { hold, footing, ..default() };
        if cue.restart {
            self.state = Motion { flight, ..at_rest };
        }
        let heights = self.state.footing.take_grips(self.ground);
        let intent = cue.intent;
        let keys = self.keys(&intent, cue);
        let RigIntent { pointer, sprint, holding, selection, .. } = intent;
        let idle = intent == RigIntent { pointer, sprint, holding, selection, ..default() };
        let Some(mut shown) = cue.preview(cue.camera) else { return };
        let is_settled = footing.gap(&shown).is_none();
        if idle && keys == Vec2::ZERO && is_settled && self.state == at_rest {
            return;
        }

        let mut camera = cue.camera;
        let pointers = cue.screen.map(|screen| self.pointers(&intent, screen)).unwrap_or_default();
        if pointers[0].is_some()
            && let Some(fence) = strict.and_then(|bounds| Fence::new(bounds, camera, cue.screen))
            && fence.most_scale(camera, cue.screen) < 1.0
        {
            // The player holds the picture on screen, which the bounds have zoomed in.
            camera = fence.confine(camera, cue.screen);
            shown = cue.preview(camera).unwrap_or(shown);
        }
        let center = shown.matrices.center();
        let unheld = Grip { held: center, under: center, scale: 1.0, yaw: 0.0, on_ground: None };
        let grip = self.grip(&shown, pointers, heights).unwrap_or(unheld);
        if keys != Vec2::ZERO
            || intent.drag != Vec2::ZERO
            || intent.zoom != 0.0
            || pointers[1].is_some()
        {
            (self.state.flight, self.state.footing.aloft) = (None, false);
        }
        self.state.hold = pointers[0].map(|[_, at]| at).or(hold);

        // The share of what is held back that is due in this frame.
        let due = 1.0 - decay(self.smoothing, cue.real_dt);
        camera = self.zoom(camera, cue, strict, &shown, grip, due);
        let slide = self.pan(&shown, keys, cue, due) + self.coast(&shown, grip, keys, cue);
        if slide != Vec3::ZERO && pointers[0].is_none() || self.is_flying() {
            self.state.hold = None;
        }
        self.state.footing.aloft |= self.is_flying();
        // Under two fingers no direction is left in which a perspective eye could move unseen.
        let settle = self.state.footing.settle(&shown, self.state.hold, cue.real_dt);
        let settle = if pointers[1].is_some() { Vec3::ZERO } else { settle };
        camera.edit(|view| view.translated(slide + settle));
        camera = self.look(camera, &intent, cue.real_dt, due);
        camera = self.fly(camera, cue, strict);
        cue.steer_to(camera, "Orbit");
    }

    /// Bounds have pushed the view back by `shift`, so whatever would push it out again is dropped.
    pub(in crate::rigs) fn stop_against(&mut self, shift: Vec3) {
        for momentum in [&mut self.state.velocity, &mut self.state.pan] {
            *momentum = Vec3::select((*momentum * shift).cmplt(Vec3::ZERO), Vec3::ZERO, *momentum);
        }
    }

    /// As much of a zoom to `scale` times as much as the limits and the bounds allow.
    pub(super) fn allowed_scale(
        &self,
        camera: PhigsCamera,
        cue: &Cue,
        strict: Option<Bounds>,
        scale: f32,
    ) -> f32 {
        let own = camera.view().window().size().y;
        let fence = strict.and_then(|bounds| Fence::new(bounds, camera, cue.screen));
        let most = fence.map_or(f32::INFINITY, |fence| fence.most_scale(camera, cue.screen) * own);
        // Pixel art shows no more beyond a scale of 1, and the player would have to zoom back from there.
        let most =
            most.min(exact_scale(camera, cue.screen).map_or(f32::INFINITY, |exact| exact * own));
        toward(own, own * scale, self.least_height, self.most_height.min(most)) / own
    }

    /// Which way the keys and the viewport's edges pan, with x right and y up.
    fn keys(&self, intent: &RigIntent, cue: &Cue) -> Vec2 {
        let mut keys = vec2(intent.movement.x, -intent.movement.z);
        if let (Some(at), Some(screen)) = (intent.pointer, cue.screen)
            && self.edge_pan > 0.0
            && !intent.holding
            && screen.viewport.contains(at)
        {
            let push = |gap: Vec2| (1.0 - gap / self.edge_pan).max(Vec2::ZERO);
            // The cursor's last place is a pixel short of the far edges.
            let (near, far) = (at - screen.viewport.min, (screen.viewport.max - at - 1.0).abs());
            keys += (push(far) - push(near)) * vec2(1.0, -1.0);
        }
        keys.clamp_length_max(1.0)
    }

    /// Drags, pinches and zooms.
    fn zoom(
        &mut self,
        camera: PhigsCamera,
        cue: &Cue,
        strict: Option<Bounds>,
        shown: &PhigsView,
        grip: Grip,
        due: f32,
    ) -> PhigsCamera {
        let mut scale = grip.scale;
        let wanted = self.state.zoom + cue.intent.zoom;
        if wanted != 0.0 {
            let wanted = -self.allowed_scale(camera, cue, strict, (-wanted).exp2()).log2();
            let now = if wanted.abs() < NEGLIGIBLE { wanted } else { wanted * due };
            self.state.zoom = Some(wanted - now).filter(|left| left.is_finite()).unwrap_or(0.0);
            scale *= (-now).exp2();
        }
        if scale != 1.0 {
            scale = self.allowed_scale(camera, cue, strict, scale);
        }
        let yaw = self.allowed_yaw(&shown.matrices, grip.yaw);
        let zoomed = rezoomed(camera, grip.under, scale);
        // Pixel art zooms in steps, and the centre has to take the same steps to keep the held point still.
        let steps = whole_scale(camera, cue.screen).zip(whole_scale(zoomed, cue.screen));
        let drift = steps.map_or(0.0, |(before, after)| before / after - scale);
        let camera = edited(zoomed, |view| {
            let view = view.translated((shown.matrices.center() - grip.under) * drift);
            turned(view, grip.under, yaw).translated(grip.held - grip.under)
        });
        // A tilt would pull the ground from under one of two fingers.
        if self.zoom_tilt == 0.0 || scale == 1.0 || cue.intent.second_pointer.is_some() {
            return camera;
        }
        let camera = edited(camera, |view| self.tilt(view, self.zoom_tilt * scale.log2()));
        let under =
            grip.on_ground.and_then(|at| cue.preview(camera)?.ground_point(at, grip.held.y));
        edited(camera, |view| view.translated(under.map_or(Vec3::ZERO, |under| grip.held - under)))
    }

    /// This frame's move for the keys.
    fn pan(&mut self, shown: &PhigsView, keys: Vec2, cue: &Cue, due: f32) -> Vec3 {
        let height = shown.spec.window().size().y;
        let sprint = if cue.intent.sprint { 2.0 } else { 1.0 };
        let stride = keys.length() * self.pan_speed * height * sprint * cue.real_dt;
        let step = shown.ground_direction(keys).map(|way| way * stride);
        let wanted = self.state.pan + step.filter(|step| step.is_finite()).unwrap_or_default();
        let now = if wanted.length() < NEGLIGIBLE * height { wanted } else { wanted * due };
        self.state.pan = wanted - now;
        now
    }

    /// Measures a drag, and returns this frame's move for the glide after it.
    fn coast(&mut self, shown: &PhigsView, grip: Grip, keys: Vec2, cue: &Cue) -> Vec3 {
        let (intent, dt, height) = (&cue.intent, cue.real_dt, shown.spec.window().size().y);
        let is_overruled =
            keys != Vec2::ZERO || intent.second_pointer.is_some() || self.is_flying();
        let velocity = &mut self.state.velocity;
        if is_overruled || !self.glide.is_normal() || self.glide < 0.0 {
            *velocity = Vec3::ZERO;
        } else if intent.holding && dt > 0.0 {
            let now = ((grip.held - grip.under) / dt).clamp_length_max(FASTEST_GLIDE * height);
            // A hand that comes down on a glide stops it dead.
            let before = if self.state.gliding { Vec3::ZERO } else { *velocity };
            *velocity = now.lerp(before, decay(FLICK, dt));
        }
        if velocity.length() * self.glide < NEGLIGIBLE * height {
            *velocity = Vec3::ZERO;
        }
        self.state.gliding = !intent.holding && *velocity != Vec3::ZERO;
        if !self.state.gliding || intent.drag != Vec2::ZERO {
            return Vec3::ZERO;
        }
        let lost = *velocity * (1.0 - decay(self.glide, dt));
        *velocity -= lost;
        lost * self.glide
    }

    /// Turns and tilts about the centre.
    fn look(&mut self, camera: PhigsCamera, intent: &RigIntent, dt: f32, due: f32) -> PhigsCamera {
        let Ok(view) = camera.view().matrices() else { return camera };
        let (held, quarter_turns) =
            if self.free_turning { (intent.roll * dt, 0) } else { (0.0, intent.quarter_turns) };
        let wanted = self.state.look - intent.look + Vec2::X * held;
        let tilt = if wanted.y == 0.0 { 0.0 } else { self.allowed_tilt(&view, wanted.y) };
        let wanted = vec2(self.allowed_yaw(&view, wanted.x), tilt);
        let now = if wanted.length() < NEGLIGIBLE { wanted } else { wanted * due };
        self.state.look = wanted - now;
        let yaw = self.advance_turn(&view, quarter_turns, dt) + now.x;
        let yaw = self.allowed_yaw(&view, yaw);
        edited(camera, |spec| self.tilt(turned(spec, view.center(), yaw), now.y))
    }
}
