//! Warning of rigs, shots and a camera's settings that are on the wrong entity.

use bevy::prelude::*;

use super::{
    common::clocks::RealTime,
    effects::{blend::Blend, obstacles::AvoidObstacles, shake::Shake, snap::PixelSnap},
    input::RigBindings,
    shots::{Shot, zone::Zone},
    steering::{first_person::FirstPerson, follow::Follow, orbit::Orbit, rail::Rail},
};
use crate::{
    camera::{PhigsCamera, pixel_grid::PixelArt},
    misplaced::{add_check, is_scene_root, present},
    renderer::{ranges::RangeByZoom, sky::SkyFov},
    warnings::warn_in,
};

pub(super) fn plugin(app: &mut App) {
    add_check::<(PhigsCamera, Shot, Zone, RealTime, RigBindings, RangeByZoom)>(app, check);
    #[cfg(feature = "terrain")]
    {
        use super::common::ray_query::terrain::Terrain;
        add_check::<Terrain>(app, |entity, world| {
            crate::misplaced::warn_without_meshes(present!(entity, Terrain), entity, world);
        });
    }
}

fn check(entity: EntityRef, world: &World) {
    let camera_settings = present!(entity, PixelArt, RangeByZoom, SkyFov);
    let rigs = present!(entity, Follow, Orbit, Rail, FirstPerson).chain(present!(
        entity,
        PixelSnap,
        Shake,
        Blend,
        AvoidObstacles
    ));
    if entity.contains::<Shot>() {
        camera_settings.for_each(|name| check_camera_setting(name, entity, world));
        return;
    }
    if let Some(name) = camera_settings.chain(rigs).next() {
        check_camera_setting(name, entity, world);
    }
    for name in present!(entity, RealTime, RigBindings) {
        if !entity.contains::<PhigsCamera>() {
            let cure = "does nothing without a camera; put it beside a PhigsCamera";
            warn_in(world, name, entity.id(), cure);
        }
    }
    if entity.contains::<Zone>() {
        warn_in(world, "Zone", entity.id(), "does nothing without a Shot; put both on one entity");
    }
}

/// Warns if a component that belongs on a camera is on a shot or on a model.
pub(crate) fn check_camera_setting(name: &'static str, entity: EntityRef, world: &World) {
    if entity.contains::<Shot>() {
        let cure = "does nothing on a Shot; put it on the camera, where it covers every shot";
        warn_in(world, name, entity.id(), cure);
    } else if entity.contains::<Mesh3d>() || is_scene_root(entity, world) {
        let cure = "has made a camera of a model; put it on the camera's own entity";
        warn_in(world, name, entity.id(), cure);
    }
}
