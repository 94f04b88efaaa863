//! Deciding which roofs a target is under.

use bevy::prelude::*;

use super::{body::Body, scene::Scene, target::hiding_sprites};
use crate::geometry::{Placed, bounds::Box3, crossings};

/// A faded roof comes back once the target is this share of its size beyond the edge. A gap in a roof
/// that is narrower than twice this does not count.
const MARGIN: f32 = 0.08;
/// How far above a target a roof is looked for.
const MAX_ROOF_HEIGHT: f32 = 1e6;

/// Adds the roofs that should fade for a target to `found`. `is_fading` says which did in the last frame.
pub(super) fn over(
    body: &Body,
    scene: &Scene,
    is_fading: impl Fn(Entity) -> bool,
    found: &mut Vec<Entity>,
) {
    let knee = body.center.with_y(body.bottom.midpoint(body.center.y));
    let margin = MARGIN * body.size;
    // A roof does not fade if a perspective eye is under it too.
    let eye = scene.eye();
    let is_zoneless = |roof| scene.world.roofs.get(roof).is_ok_and(|(_, roof)| roof.zone.is_none());
    let roof_of = |part| scene.group(part).roof.filter(|&roof| is_zoneless(roof));

    for (roof, settings) in &scene.world.roofs {
        let Some([min, max]) = settings.zone else { continue };
        let zone = Box3 { min, max };
        let is_inside = zone.inflated(if is_fading(roof) { margin } else { 0.0 }).contains(knee);
        found.extend((is_inside && !eye.is_some_and(|eye| zone.contains(eye))).then_some(roof));
    }

    let column = |at: Vec3| {
        let (min, max) =
            (at - vec3(margin, body.size, margin), at + vec3(margin, MAX_ROOF_HEIGHT, margin));
        scene.meshes_in(&Box3 { min, max }.planes(), |mesh| roof_of(mesh).is_some())
    };
    let (mut meshes, over_eye) = (column(knee), eye.map(column).unwrap_or_default());
    meshes.sort_by_key(|mesh| roof_of(mesh.entity));
    for parts in meshes.chunk_by(|a, b| roof_of(a.entity) == roof_of(b.entity)) {
        let Some(roof) = roof_of(parts[0].entity) else { continue };
        let own = || over_eye.iter().filter(|mesh| roof_of(mesh.entity) == Some(roof));
        let has_eye =
            eye.is_some_and(|eye| !crossings(own(), eye, Vec3::Y, MAX_ROOF_HEIGHT).is_empty());
        if !has_eye && is_under(parts, knee, body, is_fading(roof)) {
            found.push(roof);
        }
    }

    // A sprite has no ground beneath it. A roof of sprites alone fades when it covers the target on
    // screen, or hangs over it.
    let is_flat = |roof| {
        let mut parts = scene.world.children.iter_descendants(roof).chain([roof]);
        parts.all(|part| scene.world.geometry.index.bounds(part).is_none())
    };
    let hanging = scene.world.grouped_sprites.iter().filter(|&(sprite, group)| {
        let (Some(roof), Ok(pose)) = (group.roof, scene.world.poses.get(sprite)) else {
            return false;
        };
        let (offset, reach) =
            (pose.translation() - body.center, if is_fading(roof) { margin } else { 0.0 });
        offset.y > 0.0
            && scene.world.sprites.is_near(sprite, body.center, Vec3::Y, reach)
            && scene
                .sprite(sprite)
                .is_some_and(|it| offset.xz().length() < it.width() / 2.0 + reach)
            && scene.draws(sprite)
    });
    let mut sprites = hiding_sprites(body, scene, |sprite| roof_of(sprite).is_some());
    sprites.extend(hanging.map(|(sprite, _)| sprite));
    found.extend(sprites.into_iter().filter_map(roof_of).filter(|&roof| is_flat(roof)));
}

/// Whether the meshes of one roof are over a target, and it is not standing on them.
fn is_under(parts: &[Placed], knee: Vec3, body: &Body, is_fading: bool) -> bool {
    let covers = |aside: Vec3| !crossings(parts, knee + aside, Vec3::Y, MAX_ROOF_HEIGHT).is_empty();
    let sides = [Vec3::X, Vec3::Z, vec3(0.7, 0.0, 0.7), vec3(0.7, 0.0, -0.7)];
    let is_covered = covers(Vec3::ZERO)
        || sides.into_iter().map(|side| side * MARGIN * body.size).any(|side| {
            if is_fading { covers(side) || covers(-side) } else { covers(side) && covers(-side) }
        });
    let to_floor = knee.y - body.bottom + 0.5 * body.size;
    // The base of a closed roof faces down, so whoever is over that is inside the roof.
    is_covered && !crossings(parts, knee, Vec3::NEG_Y, to_floor).iter().any(|below| below.enters)
}
