//! Deciding which storeys come off, and which walls go down to knee height.
//!
//! A [`search`] draws the level's triangles on a [`plan`], and finds the [`building`] or the [`room`] round the first
//! target. Each gives a [`Clip`].

mod building;
mod plan;
mod room;
mod search;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use bevy::prelude::*;

use self::{
    plan::{CELL, HEADROOM, Plan, Stance},
    search::{Area, Search},
};
use super::{
    CutStyle, Storey,
    body::{Body, PERSON},
    clip::{Clip, caps},
    limits,
    scene::Scene,
};
use crate::{
    geometry::{
        bounds::Box3,
        crossings,
        detached::{Detached, Triangle},
    },
    materials::cut_group::CutGroup,
};

/// The sides of the plans that are tried in turn, in cells.
const BUILDING_PLANS: [i32; 3] = [128, 256, 512];
const ROOM_PLANS: [i32; 2] = [128, 256];
/// How far above the floor the level is searched, in sizes of the target.
const HIGHEST: f32 = 1000.0;
/// A target stands on the floor if it is less than this share of its size above it.
const GROUNDED: f32 = 0.3;
/// A target has landed on another floor when it has stood there for this many seconds.
const LANDING: f32 = 0.1;
/// A target that has had no floor for this many seconds is flying, and is where its feet are.
const LONGEST_JUMP: f32 = 1.5;

/// How the searches run in this frame.
#[derive(Clone, Copy)]
pub(super) struct Timing {
    pub seconds: f32,
    /// Whether a search has to end in this frame.
    pub is_at_once: bool,
}

/// What a camera remembers of the building and the room that its first target is in.
#[derive(Default)]
pub(super) struct Storeys {
    /// The floor that the target last stood on, under where it is now.
    stance: Option<Stance>,
    seconds_grounded: f32,
    seconds_in_air: f32,
    /// Its key is the height that the game has chosen.
    building: Search<Option<f32>>,
    /// Its key is how the projectors lean, and the height of the storey's cut.
    room: Search<(Vec2, f32)>,
}

impl Storeys {
    /// The clips that should be on now: that of the storeys, and that of the walls at knee height. `storey` is `None`
    /// if storeys are off.
    pub fn update(
        &mut self,
        storey: Option<Storey>,
        body: Option<&Body>,
        scene: &Scene,
        timing: Timing,
    ) -> [Option<Arc<Clip>>; 2] {
        self.stance = body.map(|body| self.follow(body, scene, timing.seconds));
        let size = body.map_or(PERSON, |body| body.size);
        let upper = match storey {
            Some(Storey::OfTarget) => self.stance.and_then(|it| self.building(it, scene, timing)),
            Some(Storey::At(feet)) if feet.is_finite() => {
                self.building(Stance { feet, size }, scene, timing)
            }
            Some(Storey::Below(height)) if height.is_finite() => {
                self.below(height, size, scene, timing)
            }
            _ => None,
        };
        // A cut shows nothing to a viewer who is under it, and takes the ceiling off a room that he is in.
        let is_above = |clip: &Arc<Clip>| match scene.eye() {
            Some(eye) => eye.y > clip.height + 0.05 * clip.size,
            None => scene.view.toward_viewer(Vec3::ZERO).y > 0.01,
        };
        let upper = upper.filter(|clip| storey != Some(Storey::OfTarget) || is_above(clip));
        let limit = upper.as_ref().map_or(f32::INFINITY, |clip| clip.height);
        let has_knee_cuts = scene.world.styles.iter().any(|style| *style == CutStyle::KneeHigh);
        let stance = self.stance.filter(|it| has_knee_cuts && it.feet.y < limit);
        let knee = stance.and_then(|stance| self.room(stance, limit, scene, timing));
        [upper, knee]
    }

    /// Where a target stands. In a jump it keeps the floor that it left.
    fn follow(&mut self, body: &Body, scene: &Scene, seconds: f32) -> Stance {
        let size = body.size;
        let floor = limits::floor(body, &limits::surroundings(body, scene));
        let floor = floor.filter(|floor| body.bottom - floor < GROUNDED * size);
        (self.seconds_grounded, self.seconds_in_air) = match floor {
            Some(_) => (self.seconds_grounded + seconds, 0.0),
            None => (0.0, self.seconds_in_air + seconds),
        };
        let is_settled = self.seconds_grounded >= LANDING || self.seconds_in_air >= LONGEST_JUMP;
        let is_same_place = |last: &Stance| last.feet.xz().distance(body.center.xz()) < 2.0 * size;
        let last = self.stance.filter(|last| !is_settled && is_same_place(last));
        let height = last.map_or(floor.unwrap_or(body.bottom), |last| last.feet.y);
        Stance { feet: body.center.with_y(height), size }
    }

    fn building(&mut self, stance: Stance, scene: &Scene, timing: Timing) -> Option<Arc<Clip>> {
        let search = &mut self.building;
        if search.last().is_some_and(|(_, chosen)| chosen.is_some()) {
            *search = default();
        }
        let (meshes, [ceiling, nearby]) =
            (|it| level_in(it, scene, CutGroup::has_storeys), overhead(stance, scene));
        if !(search.is_inside() || nearby.is_finite()) {
            return None;
        }
        // A low passage may lead off a high hall.
        let cut = search.clip_at(stance.feet).map_or(f32::MIN, |clip| clip.height);
        let has_moved = |(last, _): (Stance, _)| last.feet.distance(stance.feet) > stance.size;
        let is_covered = ceiling < cut && search.last().is_some_and(has_moved);
        if is_covered || search.has_left(stance) || search.has_changed(timing.seconds, meshes) {
            let within = surroundings(stance, BUILDING_PLANS[2]);
            let find =
                move |meshes: &[Detached]| find_building(stance, |it| triangles_in(meshes, it));
            search.start((stance, None, within), meshes, timing.is_at_once, find);
        }
        // A target that is put on a higher floor must not wait for the search to get that floor back.
        search.clip_at(stance.feet).filter(|clip| stance.feet.y < clip.height)
    }

    fn below(
        &mut self,
        height: f32,
        size: f32,
        scene: &Scene,
        timing: Timing,
    ) -> Option<Arc<Clip>> {
        let (search, meshes) =
            (&mut self.building, |it| level_in(it, scene, CutGroup::has_storeys));
        let is_known = search.last().is_some_and(|(_, chosen)| *chosen == Some(height));
        if !is_known || search.has_changed(timing.seconds, meshes) {
            let free = self.stance.map_or(Vec3::INFINITY, |stance| stance.feet);
            let within = Clip::new(height, height + HIGHEST * size, None, size).bounds;
            let find = move |meshes: &[Detached]| {
                let top = meshes.iter().map(|mesh| mesh.bounds.max.y).fold(height, f32::max);
                let mut clip = Clip::new(height, top, None, size);
                let crossing =
                    triangles_in(meshes, Box3 { max: within.max.with_y(height), ..within });
                clip.caps = caps::of(&clip, &crossing, free, |_| height);
                Area::endless(clip)
            };
            let stance = Stance { feet: Vec3::Y * height, size };
            search.start((stance, Some(height), within), meshes, timing.is_at_once, find);
        }
        search.clip_at(self.stance.map_or(Vec3::ZERO, |stance| stance.feet))
    }

    fn room(
        &mut self,
        stance: Stance,
        limit: f32,
        scene: &Scene,
        timing: Timing,
    ) -> Option<Arc<Clip>> {
        let toward = scene.view.toward_viewer(stance.feet);
        if toward.y < 0.01 {
            return None;
        }
        let (search, lean) = (&mut self.room, (toward.xz() / toward.y).clamp_length_max(4.0));
        let meshes = |within| level_in(within, scene, CutGroup::has_knee_cut);
        let is_same_view = search.last().is_some_and(|(_, &(last_lean, last_limit))| {
            last_lean.distance(lean) < 0.1 + 0.15 * lean.length() && last_limit == limit
        });
        if !is_same_view || search.has_left(stance) || search.has_changed(timing.seconds, meshes) {
            let within = surroundings(stance, ROOM_PLANS[1]);
            let find = move |meshes: &[Detached]| {
                find_room(stance, lean, limit, |it| triangles_in(meshes, it))
            };
            search.start((stance, (lean, limit), within), meshes, timing.is_at_once, find);
        }
        search.clip_at(stance.feet).filter(|clip| stance.feet.y < clip.height)
    }
}

/// The box over the floor that holds a plan with `side` cells each way, however that is turned.
fn surroundings(stance: Stance, side: i32) -> Box3 {
    let reach = 0.71 * side as f32 * CELL * stance.size;
    let (min, max) = (stance.feet - reach, stance.feet + reach);
    Box3 { min: min.with_y(stance.up(0.1)), max: max.with_y(stance.up(HIGHEST)) }
}

/// The rigid meshes in a box whose group passes `counts`.
fn level_in(bounds: Box3, scene: &Scene, counts: fn(CutGroup) -> bool) -> Vec<Detached> {
    let is_level = |mesh| counts(scene.group(mesh)) && scene.world.geometry.index.is_rigid(mesh);
    scene.meshes_in(&bounds.planes(), is_level).iter().map(|mesh| mesh.detach()).collect()
}

fn triangles_in(meshes: &[Detached], bounds: Box3) -> Vec<Triangle> {
    let mut triangles = Vec::new();
    meshes.iter().for_each(|mesh| mesh.collect(bounds, &mut triangles));
    triangles
}

/// The heights of the lowest surface straight over a target, and of the lowest over it or beside it. Each is infinite
/// if there is none. Under the open sky nothing more is searched.
fn overhead(stance: Stance, scene: &Scene) -> [f32; 2] {
    let head = stance.feet.with_y(stance.up(HEADROOM + 0.2));
    let column = Box3 {
        min: head - vec3(1.0, 0.0, 1.0) * stance.size,
        max: head + vec3(1.0, HIGHEST, 1.0) * stance.size,
    };
    let meshes = scene.meshes_in(&column.planes(), |mesh| scene.group(mesh).has_storeys());
    let heights = [Vec3::ZERO, Vec3::X, Vec3::Z, Vec3::NEG_X, Vec3::NEG_Z].map(|aside| {
        let above = crossings(&meshes, head + aside * stance.size, Vec3::Y, HIGHEST * stance.size);
        above.first().map_or(f32::INFINITY, |first| head.y + first.distance)
    });
    [heights[0], heights.into_iter().fold(f32::INFINITY, f32::min)]
}

/// The building round a target, among the `triangles` in a box.
fn find_building(stance: Stance, triangles: impl Fn(Box3) -> Vec<Triangle>) -> Area {
    on_plans(&BUILDING_PLANS, stance, f32::INFINITY, triangles, building::find)
}

/// The room round a target, under the height `limit`.
fn find_room(
    stance: Stance,
    lean: Vec2,
    limit: f32,
    triangles: impl Fn(Box3) -> Vec<Triangle>,
) -> Area {
    on_plans(&ROOM_PLANS, stance, limit, triangles, |plan| room::find(plan, lean))
}

/// Searches plans with these `sides` in turn, until one holds all of what is found. Then it gives the clip its caps.
fn on_plans(
    sides: &[i32],
    stance: Stance,
    limit: f32,
    triangles: impl Fn(Box3) -> Vec<Triangle>,
    find: impl Fn(&Plan) -> Area,
) -> Area {
    let near = triangles(surroundings(stance, sides[0]));
    let plan = Plan::of(&near, stance, sides[0], limit);
    let mut area = find(&plan);
    if area.is_partial && sides.len() > 1 {
        return on_plans(&sides[1..], stance, limit, triangles, find);
    }
    if let Some(clip) = &mut area.clip {
        clip.caps = caps::of(clip, &near, stance.feet, |point| plan.top_at(point));
    }
    area
}
