//! Casting each live [`Orbit`]'s rays at the terrain, before the rigs steer.

use bevy::{prelude::*, transform::helper::TransformHelper};

use crate::{
    camera::{PhigsCamera, overlay::Overlay, pixel_grid::PixelArt, screen::Screen},
    rigs::{
        common::{clocks::Clocks, intent::RigIntent, parent_space::ParentSpace},
        shots::{Shot, live::LiveShot},
        steering::orbit::{Orbit, terrain::TerrainRays},
    },
};

#[cfg(feature = "terrain")]
type Meshes = With<crate::rigs::common::ray_query::terrain::Terrain>;
/// Without the `terrain` feature no mesh is terrain, so this filter matches nothing.
#[cfg(not(feature = "terrain"))]
type Meshes = (With<Orbit>, Without<Orbit>);

pub(crate) fn any_has_terrain(orbits: Query<&Orbit>, meshes: Query<(), Meshes>) -> bool {
    let any_meshes = !meshes.is_empty();
    orbits.iter().any(|orbit| any_meshes || orbit.needs_terrain_rays())
}

/// The game's ray query is a system, so running it takes the whole world.
pub(crate) fn probe_terrain(world: &mut World, mut buffer: Local<Vec<(Entity, TerrainRays)>>) {
    let Ok(mut all) = world.run_system_cached_with(collect_rays, std::mem::take(&mut *buffer))
    else {
        return;
    };
    for (orbit, rays) in all.drain(..) {
        rays.cast(orbit, world);
    }
    *buffer = all;
}

fn collect_rays(
    In(mut all): In<Vec<(Entity, TerrainRays)>>,
    clocks: Clocks,
    cameras: Query<(
        Entity,
        &PhigsCamera,
        &Camera,
        &LiveShot,
        Option<&RigIntent>,
        Option<&ChildOf>,
        (Option<&PixelArt>, &Overlay),
    )>,
    mut orbits: Query<(&mut Orbit, Option<&Shot>)>,
    transforms: TransformHelper,
) -> Vec<(Entity, TerrainRays)> {
    for (camera, &own, target, live, intent, parent, (art, overlay)) in &cameras {
        let entity = live.shot().unwrap_or(camera);
        let Ok((mut orbit, shot)) = orbits.get_mut(entity) else { continue };
        let steered = shot.map_or(own, |shot| shot.as_camera(own.aspect()));
        let screen = Screen::of(target, PixelArt::density(art), overlay.grid);
        let Ok(shown) = steered.fitted(screen) else { continue };
        let parent = ParentSpace::new(&transforms, parent).world_from_parent();
        let (intent, dt) = (intent.copied().unwrap_or_default(), clocks.step(true));
        let rays =
            orbit.bypass_change_detection().terrain_rays(camera, &shown, parent, &intent, dt);
        all.push((entity, rays));
    }
    all
}
