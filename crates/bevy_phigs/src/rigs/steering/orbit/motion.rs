//! One frame of an [`Orbit`], and the moves that it still has to finish.

use bevy::prelude::*;
use phigs_view::ViewKind;

use super::{
    Orbit, angles::Turn, flight::Flight, pointer_anchor::PointerAnchor, terrain::TerrainHits,
    toward,
};
use crate::{
    camera::{PhigsCamera, view::PhigsView},
    rigs::{
        common::{
            bounds::{Bounds, StrictBounds},
            damping::decay,
            intent::RigIntent,
            view_edits::{edited, exact_scale, rezoomed, turned, whole_scale},
        },
        steering::context::SteeringContext,
    },
};

/// A glide starts at the drag's average speed over about this many seconds.
const FLICK_SECONDS: f32 = 0.05;
/// The fastest glide, in window heights a second. Near the horizon a drag is far faster.
const FASTEST_GLIDE: f32 = 10.0;
/// Zooming and dragging keep a perspective eye this many window heights above the ground.
const LEAST_EYE_HEIGHT: f32 = 0.02;
/// A move counts as finished when less than this is left, in radians, doublings or window heights.
const NEGLIGIBLE: f32 = 1e-4;

/// The moves that an [`Orbit`] still has to finish, and what it knows of the terrain.
#[derive(Clone, Copy, Debug, Default, PartialEq, Reflect)]
#[type_path = "bevy_phigs::rigs::orbit::motion"]
#[type_name = "Motion"]
pub(super) struct OrbitState {
    pub turn: Turn,
    /// The input that smoothing has not applied yet: `zoom` in doublings, `look` in radians of yaw
    /// and tilt, and `pan` in units.
    pub zoom: f32,
    look: Vec2,
    pan: Vec3,
    /// The velocity of a drag, and then of the glide.
    velocity: Vec3,
    gliding: bool,
    /// Where the pointer last held the ground, until the view moves in some other way.
    pub hold: Option<Vec2>,
    pub flight: Option<Flight>,
    pub footing: TerrainHits,
    /// Whether the rig has brought the view that it was given within its zoom limits.
    #[reflect(default)]
    has_started: bool,
}

impl Orbit {
    /// Runs the rig for a frame. `strict` is the camera's strict bounds, which may be those of its
    /// `Follow`.
    pub(crate) fn steer(&mut self, context: &mut SteeringContext, strict: Option<Bounds>) {
        if !self.state.has_started {
            self.start_within_limits(context);
        }
        let OrbitState { hold, flight, footing, has_started, .. } = self.state;
        let at_rest = OrbitState { hold, footing, has_started, ..default() };
        if context.restart {
            self.state = OrbitState { flight, ..at_rest };
        }
        let heights = self.state.footing.take_pointer_heights(self.ground);
        let intent = context.intent;
        let keys = self.keys(&intent, context);
        let RigIntent { pointer, sprint, holding, selection, .. } = intent;
        let idle = intent == RigIntent { pointer, sprint, holding, selection, ..default() };
        let Some(mut shown) = context.preview(context.camera) else { return };
        let is_settled = footing.gap(&shown).is_none();
        if idle && keys == Vec2::ZERO && is_settled && self.state == at_rest {
            return;
        }

        let mut camera = context.camera;
        let pointers =
            context.screen.map(|screen| self.pointers(&intent, screen)).unwrap_or_default();
        if pointers[0].is_some()
            && let Some(strict_bounds) =
                strict.and_then(|bounds| StrictBounds::new(bounds, camera, context.screen))
            && strict_bounds.most_scale(camera, context.screen) < 1.0
        {
            // The bounds have zoomed the picture in, and the pointer must keep to the picture that
            // the player sees.
            camera = strict_bounds.confine(camera, context.screen);
            shown = context.preview(camera).unwrap_or(shown);
        }
        let center = shown.matrices.center();
        let unheld =
            PointerAnchor { held: center, under: center, scale: 1.0, yaw: 0.0, on_ground: None };
        let anchor = self.anchor(&shown, pointers, heights).unwrap_or(unheld);
        if keys != Vec2::ZERO
            || intent.drag != Vec2::ZERO
            || intent.zoom != 0.0
            || pointers[1].is_some()
        {
            (self.state.flight, self.state.footing.aloft) = (None, false);
        }
        self.state.hold = pointers[0].map(|[_, at]| at).or(hold);

        // The share of the smoothed input that is applied in this frame.
        let due = 1.0 - decay(self.smoothing, context.real_dt);
        camera = self.zoom(camera, context, strict, &shown, anchor, due);
        camera = self.above_ground(camera, &shown);
        let slide =
            self.pan(&shown, keys, context, due) + self.glide_step(&shown, anchor, keys, context);
        if slide != Vec3::ZERO && pointers[0].is_none() || self.is_flying() {
            self.state.hold = None;
        }
        self.state.footing.aloft |= self.is_flying();
        // With two fingers down, any move of a perspective eye would slide the ground from under
        // one of them.
        let settle = self.state.footing.settle(&shown, self.state.hold, context.real_dt);
        let settle = if pointers[1].is_some() { Vec3::ZERO } else { settle };
        camera.edit(|view| view.translated(slide + settle));
        camera = self.look(camera, &intent, context.real_dt, due);
        camera = self.fly(camera, context, strict);
        context.steer_to(camera, "Orbit");
    }

    fn start_within_limits(&mut self, context: &mut SteeringContext) {
        let Ok(matrices) = context.camera.view().matrices() else { return };
        let height = context.camera.view().window().size().y;
        let allowed = height.max(self.least_height).min(self.most_height);
        context.steer_to(rezoomed(context.camera, matrices.center(), allowed / height), "Orbit");
        self.state.has_started = true;
    }

    /// Lifts `camera` if a zoom or a drag on the sky has taken its eye towards the ground or under it. `before` is
    /// the view without that move.
    fn above_ground(&self, camera: PhigsCamera, before: &PhigsView) -> PhigsCamera {
        let (Ok(now), old) = (camera.view().matrices(), &before.matrices) else { return camera };
        let ground = self.state.footing.height().unwrap_or(self.ground);
        let clearance = LEAST_EYE_HEIGHT * camera.view().window().size().y;
        let stays_above =
            self.ground_grip && before.spec.kind() == ViewKind::Perspective && old.prp().y > ground;
        let lift = (ground + clearance).min(old.prp().y) - now.prp().y;
        if stays_above && lift > 0.0 {
            edited(camera, |view| view.translated(Vec3::Y * lift))
        } else {
            camera
        }
    }

    /// Drops any momentum that would push the view out again, after bounds have moved it back by
    /// `shift`.
    pub(crate) fn stop_against(&mut self, shift: Vec3) {
        for momentum in [&mut self.state.velocity, &mut self.state.pan] {
            *momentum = Vec3::select((*momentum * shift).cmplt(Vec3::ZERO), Vec3::ZERO, *momentum);
        }
    }

    /// Limits the zoom factor `scale` to what the zoom limits and the bounds allow.
    pub(super) fn allowed_scale(
        &self,
        camera: PhigsCamera,
        context: &SteeringContext,
        strict: Option<Bounds>,
        scale: f32,
    ) -> f32 {
        let own = camera.view().window().size().y;
        let strict_bounds =
            strict.and_then(|bounds| StrictBounds::new(bounds, camera, context.screen));
        let most = strict_bounds.map_or(f32::INFINITY, |strict_bounds| {
            strict_bounds.most_scale(camera, context.screen) * own
        });
        // Pixel art cannot zoom out beyond a scale of 1. Without this limit the player would have
        // to undo the excess before anything moved.
        let most = most
            .min(exact_scale(camera, context.screen).map_or(f32::INFINITY, |exact| exact * own));
        toward(own, own * scale, self.least_height, self.most_height.min(most)) / own
    }

    /// Which way the keys and the viewport's edges pan, with x right and y up.
    fn keys(&self, intent: &RigIntent, context: &SteeringContext) -> Vec2 {
        let mut keys = vec2(intent.movement.x, -intent.movement.z);
        if let (Some(at), Some(screen)) = (intent.pointer, context.screen)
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

    /// Applies this frame's drag, pinch and zoom.
    fn zoom(
        &mut self,
        camera: PhigsCamera,
        context: &SteeringContext,
        strict: Option<Bounds>,
        shown: &PhigsView,
        anchor: PointerAnchor,
        due: f32,
    ) -> PhigsCamera {
        let mut scale = anchor.scale;
        let wanted = self.state.zoom + context.intent.zoom;
        if wanted != 0.0 {
            let wanted = -self.allowed_scale(camera, context, strict, (-wanted).exp2()).log2();
            let now = if wanted.abs() < NEGLIGIBLE { wanted } else { wanted * due };
            self.state.zoom = Some(wanted - now).filter(|left| left.is_finite()).unwrap_or(0.0);
            scale *= (-now).exp2();
        }
        if scale != 1.0 {
            scale = self.allowed_scale(camera, context, strict, scale);
        }
        let yaw = self.allowed_yaw(&shown.matrices, anchor.yaw);
        let zoomed = rezoomed(camera, anchor.under, scale);
        // Pixel art zooms in steps, and the centre has to take the same steps to keep the held point still.
        let steps = whole_scale(camera, context.screen).zip(whole_scale(zoomed, context.screen));
        let drift = steps.map_or(0.0, |(before, after)| before / after - scale);
        let camera = edited(zoomed, |view| {
            let view = view.translated((shown.matrices.center() - anchor.under) * drift);
            turned(view, anchor.under, yaw).translated(anchor.held - anchor.under)
        });
        // A tilt would pull the ground from under one of two fingers.
        if self.zoom_tilt == 0.0 || scale == 1.0 || context.intent.second_pointer.is_some() {
            return camera;
        }
        let camera = edited(camera, |view| self.tilt(view, self.zoom_tilt * scale.log2()));
        let under = anchor
            .on_ground
            .and_then(|at| context.preview(camera)?.ground_point(at, anchor.held.y));
        edited(camera, |view| {
            view.translated(under.map_or(Vec3::ZERO, |under| anchor.held - under))
        })
    }

    /// The distance that the keys pan in this frame.
    fn pan(&mut self, shown: &PhigsView, keys: Vec2, context: &SteeringContext, due: f32) -> Vec3 {
        let height = shown.spec.window().size().y;
        let sprint = if context.intent.sprint { 2.0 } else { 1.0 };
        let stride = keys.length() * self.pan_speed * height * sprint * context.real_dt;
        let step = shown.ground_direction(keys).map(|way| way * stride);
        let wanted = self.state.pan + step.filter(|step| step.is_finite()).unwrap_or_default();
        let now = if wanted.length() < NEGLIGIBLE * height { wanted } else { wanted * due };
        self.state.pan = wanted - now;
        now
    }

    /// Measures a drag, and returns this frame's move for the glide after it.
    fn glide_step(
        &mut self,
        shown: &PhigsView,
        anchor: PointerAnchor,
        keys: Vec2,
        context: &SteeringContext,
    ) -> Vec3 {
        let (intent, dt, height) = (&context.intent, context.real_dt, shown.spec.window().size().y);
        let is_overruled =
            keys != Vec2::ZERO || intent.second_pointer.is_some() || self.is_flying();
        let velocity = &mut self.state.velocity;
        if is_overruled || !self.glide.is_normal() || self.glide < 0.0 {
            *velocity = Vec3::ZERO;
        } else if intent.holding && dt > 0.0 {
            let now = ((anchor.held - anchor.under) / dt).clamp_length_max(FASTEST_GLIDE * height);
            // A press during a glide stops it at once.
            let before = if self.state.gliding { Vec3::ZERO } else { *velocity };
            *velocity = now.lerp(before, decay(FLICK_SECONDS, dt));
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

    /// Turns and tilts the view about its centre.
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
