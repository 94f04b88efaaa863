//! Deciding which roofs a target is under.

use std::f32::consts::FRAC_PI_4;

use bevy::prelude::*;

use super::{body::Body, hiding, limits, scene::Scene};
use crate::geometry::{Placed, bounds::Box3, crossings};

/// A faded roof comes back once the target is this share of its size beyond the edge. A gap in a roof
/// that is narrower than twice this does not count.
const MARGIN: f32 = 0.08;
/// A gap in a roof is a stairwell if it is no wider and no longer than these shares of the target's size.
const STAIRWELL: Vec2 = vec2(3.0, 8.0);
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

    found.extend(
        round_stairwell(knee, body, scene, roof_of)
            .filter(|_| eye.is_none_or(|eye| eye.y > body.bottom + 2.0 * body.size)),
    );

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
    let mut sprites = hiding::sprites(body, scene, |sprite| roof_of(sprite).is_some());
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

/// The roof that has a stairwell over a target, or that it is climbing through. `roof_of` gives a mesh's roof.
fn round_stairwell(
    knee: Vec3,
    body: &Body,
    scene: &Scene,
    roof_of: impl Fn(Entity) -> Option<Entity>,
) -> Option<Entity> {
    let (size, reach) = (body.size, STAIRWELL.y * body.size);
    let near =
        Box3 { min: knee - vec3(reach, 0.0, reach), max: knee + vec3(reach, 3.0 * size, reach) };
    let meshes = scene.meshes_in(&near.planes(), |mesh| roof_of(mesh).is_some());
    let ways =
        [0.0, 2.0, 1.0, 3.0].map(|eighths| Quat::from_rotation_y(eighths * FRAC_PI_4) * Vec3::X);
    // The floor that has the stairwell is the lowest part of a roof that is over the ground beside the target.
    let beside = ways.iter().flat_map(|&way| [way, -way, 2.0 * way, -2.0 * way]);
    let floors = beside.flat_map(|aside| meshes.iter().map(move |mesh| (mesh, aside))).filter_map(
        |(mesh, aside)| {
            Some((
                crossings([mesh], knee + aside * size, Vec3::Y, 3.0 * size).first()?.distance,
                mesh.entity,
            ))
        },
    );
    let (rise, floor) = floors.min_by(|a, b| a.0.total_cmp(&b.0))?;
    let roof = roof_of(floor).filter(|&roof| underfoot(body, scene) != Some(roof))?;
    let parts = || meshes.iter().filter(|mesh| roof_of(mesh.entity) == Some(roof));
    // The rays meet the edge of that floor, or else the walls that stand on it.
    let gap = |way: Vec3| {
        let at = |lift: f32| crossings(parts(), knee + Vec3::Y * (rise + lift * size), way, reach);
        [0.02, 0.6].iter().filter_map(|&lift| Some(at(lift).first()?.distance)).reduce(f32::min)
    };
    let widths: Option<Vec<f32>> = ways.iter().map(|&way| Some(gap(way)? + gap(-way)?)).collect();
    widths?.iter().any(|&width| width < STAIRWELL.x * size).then_some(roof)
}

/// The roof that a target stands on, or is jumping over.
pub(super) fn underfoot(body: &Body, scene: &Scene) -> Option<Entity> {
    let (meshes, knee) = (limits::surroundings(body, scene), limits::knee(body));
    let below = meshes.iter().filter_map(|mesh| {
        Some((*crossings([mesh], knee, Vec3::NEG_Y, 2.0 * body.size).first()?, mesh.entity))
    });
    let (floor, mesh) = below.min_by(|a, b| a.0.distance.total_cmp(&b.0.distance))?;
    scene.group(mesh).roof.filter(|_| floor.enters)
}
