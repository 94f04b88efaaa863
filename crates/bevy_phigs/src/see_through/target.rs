//! Deciding whether a target is hidden, and shaping its opening.

use bevy::prelude::*;

use super::{
    body::Body,
    ellipse::Ellipse,
    hiding,
    limits::{self, Depths, NO_PLANE, PLANES},
    opening::{
        Opening,
        section::Section,
        spared::{Clusters, Spared},
    },
    scene::Scene,
    screen_space::ScreenSpace,
};

/// Surfaces that are nearer to each other than this share of the target's size belong to one thing.
const GAP: f32 = 0.03;

/// How fast things change in this frame.
#[derive(Clone, Copy)]
pub(super) struct Pace {
    /// The share of an opening or of a fade that is done in this frame.
    pub step: f32,
    /// Multiplies the opening's radii.
    pub scale: f32,
}

/// What a camera remembers of one target.
#[derive(Clone, Default)]
pub(super) struct Target {
    progress: f32,
    /// Where the target was when it was last hidden, and how long ago that was, in multiples of the
    /// time that an opening takes.
    last_hidden: Option<(Vec3, f32)>,
    ellipse: Option<Ellipse>,
    depths: Depths,
    clusters: Clusters,
    spared: Vec<Spared>,
}

impl Target {
    pub fn is_closed(&self) -> bool {
        self.progress == 0.0
    }

    /// Returns the target's opening, if it has one, and adds the sprites that hide the target to
    /// `sprites`. Only meshes and sprites that pass `occludes` count, and not where a mesh `is_clipped`. None count for an entity that
    /// `is_leaving` the camera's targets, so its opening closes.
    pub fn update(
        &mut self,
        body: &Body,
        scene: &Scene,
        (occludes, is_clipped): (impl Fn(Entity) -> bool, impl Fn(Entity, Vec3) -> bool),
        is_leaving: bool,
        pace: Pace,
        sprites: &mut Vec<Entity>,
    ) -> Option<Opening> {
        if self.is_closed() {
            *self = default();
        }
        let keep = (1.0 - pace.step).max(0.0);
        let Some(mut opening) = self.outline(body, scene, keep, pace.scale) else {
            self.progress = 0.0;
            return None;
        };
        let toward = scene.view.toward_viewer(body.center);
        let around = limits::surroundings(body, scene);
        let ground = limits::ground(body, &around);
        opening.planes[0] =
            if limits::faces_viewer(ground, toward, scene.eye()) { ground } else { NO_PLANE };
        let behind = limits::behind(body, toward, &around, &mut self.depths, keep);
        opening.planes[1..].copy_from_slice(&behind);

        let meshes = scene.meshes_in(&opening.region(), &occludes);
        let (mut hiding, sprites_before) = (Vec::new(), sprites.len());
        if !is_leaving {
            let counts = |point| opening.is_before_planes(point);
            hiding = hiding::points(body, &meshes, scene, counts, is_clipped);
            sprites.extend(hiding::sprites(body, scene, &occludes));
        }
        let is_hidden = !hiding.is_empty() || sprites.len() > sprites_before;
        self.last_hidden.take_if(|_| is_leaving);
        self.advance(is_hidden, body, pace.step);
        if self.is_closed() {
            return None;
        }
        // While the opening closes, the things that it spared stay spared.
        if is_hidden {
            let clusters = Clusters::of(&opening, &meshes, &hiding, GAP * body.size);
            clusters.ease(&self.clusters, &mut self.spared, pace.step);
            self.clusters = clusters;
        }
        opening.progress = EaseFunction::SmoothStep.sample_clamped(self.progress);
        opening.spared.clone_from(&self.spared);
        opening.section = Section::of(&opening, body, toward, &meshes);
        opening.rows().iter().all(|row| row.is_finite()).then_some(opening)
    }

    /// The opening's ellipse, with no planes yet. Returns `None` if it is off the screen.
    fn outline(&mut self, body: &Body, scene: &Scene, keep: f32, scale: f32) -> Option<Opening> {
        let round_body = ScreenSpace::at(body.center, scene)?;
        let ellipse =
            *self.ellipse.insert(Ellipse::enclosing(body, &round_body, self.ellipse, keep));
        let space = ScreenSpace::at(round_body.point_at(ellipse.center), scene)?;
        let radii = ellipse.clear_radii() * scale;
        let [low, high] = [-1.2, 1.2]
            .map(|side| scene.clip_from_world.project_point3(space.point_at(radii * side)));
        let is_on_screen = low.xy().max_element() < 1.0 && high.xy().min_element() > -1.0;
        (is_on_screen && radii.min_element() > 1e-6).then(|| Opening {
            space,
            radii,
            progress: 0.0,
            planes: [NO_PLANE; PLANES],
            spared: Vec::new(),
            section: default(),
        })
    }

    /// Opens or closes the opening by a step. While the target stays in one place the opening waits
    /// before it closes, so that a limb that swings behind a wall and out again does not make it
    /// pulse.
    fn advance(&mut self, is_hidden: bool, body: &Body, step: f32) {
        self.last_hidden = match self.last_hidden {
            _ if is_hidden => Some((body.center, 0.0)),
            Some((at, age)) if at.distance(body.center) < 0.2 * body.size && step < 1.0 => {
                Some((at, age + step)).filter(|(_, age)| *age < 3.0)
            }
            _ => None,
        };
        let change = if self.last_hidden.is_some() { step } else { -step };
        self.progress = (self.progress + change).clamp(0.0, 1.0);
    }
}
