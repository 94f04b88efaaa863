//! Finding what covers a target in the picture.

use bevy::prelude::*;
use phigs_view::ViewKind;

use super::{CutStyle, body::Body, scene::Scene, screen_space::ScreenSpace};
use crate::{
    geometry::{Placed, bounds::distance},
    materials::cut_group::Style,
};

/// A target counts as hidden if more than this share of its picture is.
const HIDDEN: f32 = 0.01;

/// Points on both sides of whatever covers the body. There are none if they cover next to nothing.
/// Only a point of the body that `counts` can be covered, and not by a mesh where that `is_clipped`.
pub(super) fn points(
    body: &Body,
    meshes: &[Placed],
    scene: &Scene,
    counts: impl Fn(Vec3) -> bool,
    is_clipped: impl Fn(Entity, Vec3) -> bool,
) -> Vec<Vec3> {
    let (near, materials) = (scene.near_plane(), &scene.world.materials);
    let is_one_sided =
        |mesh: &Placed| materials.culls_back_faces(mesh.entity) && !mesh.is_mirrored();
    let meshes: Vec<_> =
        meshes.iter().map(|mesh| (mesh, is_one_sided(mesh), scene.opacity(mesh.entity))).collect();
    let parallel = (scene.view.spec.kind() == ViewKind::Parallel)
        .then(|| scene.view.toward_viewer(body.center));
    let (mut found, mut hidden) = (Vec::new(), 0.0);
    for (&point, share) in body.points.iter().zip(&body.shares) {
        if meshes.is_empty() || !counts(point) {
            continue;
        }
        let toward = parallel.unwrap_or_else(|| scene.view.toward_viewer(point));
        let (end, before) = (-distance(near, point) / near.xyz().dot(toward), found.len());
        let mut is_covered = false;
        for (mesh, is_one_sided, opacity) in &meshes {
            let (mut is_entered, mut is_cut) = (false, false);
            mesh.cast(point, toward, end, |crossing, on_mesh| {
                if is_clipped(mesh.entity, point + toward * crossing.distance) {
                    is_cut = true;
                    return;
                }
                if opacity
                    .as_ref()
                    .is_some_and(|it| !it.hides_at(mesh.uv_at(on_mesh, it.uv_channel)))
                {
                    return;
                }
                // The ray runs towards the viewer, so a face that it enters is turned away.
                is_covered |= !(*is_one_sided && crossing.enters);
                is_entered |= crossing.enters;
                found.push(point + toward * crossing.distance);
            });
            // The ray has left the mesh through a cap.
            is_covered |= is_entered && is_cut;
        }
        if is_covered {
            hidden += share;
        } else {
            found.truncate(before);
        }
    }
    if hidden > HIDDEN { found } else { Vec::new() }
}

/// The sprites that pass `filter` and cover some of the body.
pub(super) fn sprites(body: &Body, scene: &Scene, filter: impl Fn(Entity) -> bool) -> Vec<Entity> {
    let toward = scene.view.toward_viewer(body.center);
    let sprites = scene.world.grouped_sprites.iter().map(|(sprite, _)| sprite);
    let near = |&sprite: &Entity| {
        scene.world.sprites.is_near(
            sprite,
            body.center,
            toward,
            2.0 * body.size + scene.settings.reach.max(0.0),
        )
    };
    let hides = |&sprite: &Entity| {
        let shape = scene.sprite(sprite).filter(|_| filter(sprite) && scene.draws(sprite));
        shape.is_some_and(|shape| {
            let covered = body.points.iter().zip(&body.shares).filter(|(at, _)| shape.covers(**at));
            covered.map(|(_, share)| share).sum::<f32>() > HIDDEN
        })
    };
    sprites.filter(near).filter(hides).collect()
}

/// The entities with [`CutStyle::Fade`] that cover some of the body.
pub(super) fn whole_occluders(body: &Body, scene: &Scene) -> Vec<Entity> {
    let world = scene.world;
    let Some(space) = ScreenSpace::at(body.center, scene).filter(|_| !world.styles.is_empty())
    else {
        return Vec::new();
    };
    let fades = |part| scene.group(part).style == Style::Fade && !scene.gone.contains(part);
    let owner = |part| {
        let mut lineage = [part].into_iter().chain(world.parents.iter_ancestors(part));
        lineage.find(|&it| world.styles.get(it) == Ok(&CutStyle::Fade))
    };
    let half_size = body.points.iter().map(|&it| space.of(it).abs()).fold(Vec2::ZERO, Vec2::max);
    let mut meshes = scene.meshes_in(&space.region(half_size), fades);
    meshes.sort_by_cached_key(|mesh| owner(mesh.entity));
    // Feet sink a little into whatever they stand on.
    let counts = |point: Vec3| point.y > body.bottom + 0.1 * body.size;
    let hiding = meshes.chunk_by(|a, b| owner(a.entity) == owner(b.entity));
    let hiding =
        hiding.filter(|parts| !points(body, parts, scene, counts, |_, _| false).is_empty());
    hiding
        .map(|parts| parts[0].entity)
        .chain(sprites(body, scene, fades))
        .filter_map(owner)
        .collect()
}
