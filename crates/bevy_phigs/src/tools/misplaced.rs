//! Warning of a component that is where it has no effect.

use std::collections::VecDeque;

use bevy::prelude::*;
use phigs_view::ViewKind;

use crate::{
    camera::PhigsCamera,
    input::RigBindings,
    listener::ViewListener,
    missing_plugin::HasLookPlugin,
    pixel_art::{PixelArt, bands::LightBands, on_grid::OnPixelGrid, outlines::OutlineOverride},
    renderer::{ranges::RangeByZoom, sky::SkyFov},
    rigs::{
        common::clocks::RealTime,
        effects::{blend::Blend, obstacles::AvoidObstacles, shake::Shake, snap::PixelSnap},
        shots::{Shot, zone::Zone},
        steering::{first_person::FirstPerson, follow::Follow, orbit::Orbit, rail::Rail},
    },
    see_through::{Occluder, Roof, SeeThrough, silhouette::Silhouette},
    sprites::{WorldSprite, animation::SpriteAnimation, billboard::Billboard},
    version::OnAdd,
    warnings::warn_in,
};

/// A game may put an entity together over several frames, so it is checked this many frames later.
const DELAY: u32 = 4;

/// The entities to check, each with the frame in which that is due.
#[derive(Resource, Default)]
struct Unchecked {
    entities: VecDeque<(u32, Entity)>,
    /// A frame counter, which runs only while `entities` is not empty.
    frame: u32,
}

pub(crate) fn plugin(app: &mut App) {
    app.init_resource::<Unchecked>()
        .add_observer(
            note::<(PhigsCamera, Shot, PixelArt, RangeByZoom, Zone, RealTime, OnPixelGrid)>,
        )
        .add_observer(note::<(RigBindings, AvoidObstacles, Billboard)>)
        .add_systems(Last, check_due.run_if(|due: Res<Unchecked>| !due.entities.is_empty()));
    #[cfg(feature = "terrain")]
    app.add_observer(note::<crate::Terrain>);
    #[cfg(feature = "gizmos")]
    app.add_observer(note::<crate::ViewGizmo>);
}

/// The components of `PhigsLookPlugin` are watched from there, so that other games do not link them.
pub(crate) fn watch<B: Bundle>(app: &mut App) {
    app.init_resource::<Unchecked>().add_observer(note::<B>);
}

/// Queues a check of an entity that has gained one of the components in `B`.
fn note<B: Bundle>(add: OnAdd<B>, mut unchecked: ResMut<Unchecked>) {
    let due = unchecked.frame.wrapping_add(DELAY);
    unchecked.entities.push_back((due, add.entity));
}

fn check_due(world: &mut World) {
    world.resource_scope(|world, unchecked: Mut<Unchecked>| {
        let Unchecked { entities, frame } = unchecked.into_inner();
        *frame = frame.wrapping_add(1);
        while let Some((_, entity)) = entities.pop_front_if(|(due, _)| due == frame) {
            if let Ok(entity) = world.get_entity(entity) {
                check_camera_components(entity, world);
                check_mesh_components(entity, world);
                check_listeners(entity, world);
            }
        }
    });
}

/// Iterates over the names of the listed components that an entity has.
macro_rules! present {
    ($entity:expr, $($component:ident),*) => {
        [$($entity.contains::<$component>().then_some(stringify!($component))),*].into_iter().flatten()
    };
}

fn check_camera_components(entity: EntityRef, world: &World) {
    let (id, is_shot, is_camera) =
        (entity.id(), entity.contains::<Shot>(), entity.contains::<PhigsCamera>());
    if is_shot {
        for name in present!(entity, PixelArt, SeeThrough, RangeByZoom, SkyFov) {
            warn_in(
                world,
                name,
                id,
                "does nothing on a Shot; put it on the camera, where it covers every shot",
            );
        }
    } else if !is_camera {
        for name in present!(entity, RealTime, RigBindings) {
            warn_in(world, name, id, "does nothing without a camera; put it beside a PhigsCamera");
        }
    } else if entity.contains::<Mesh3d>() || is_loading_a_scene(entity, world) {
        let mut rigs =
            present!(entity, SeeThrough, PixelArt, PixelSnap, Follow, Orbit, Rail, Shake, Blend)
                .chain(present!(entity, FirstPerson, AvoidObstacles));
        if let Some(name) = rigs.next() {
            warn_in(
                world,
                name,
                id,
                "has made a camera of a model; put it on the camera's own entity",
            );
        }
    }
    if entity.contains::<Zone>() && !is_shot {
        warn_in(world, "Zone", id, "does nothing without a Shot; put both on one entity");
    }
    let has_no_follow =
        || world.try_query::<&Follow>().is_none_or(|mut all| all.iter(world).next().is_none());
    if is_camera && entity.get::<SeeThrough>().is_some_and(SeeThrough::follows) && has_no_follow() {
        warn_in(
            world,
            "SeeThrough",
            id,
            "has no target; add a Follow, or name one in `SeeThrough::new`",
        );
    }
    if let Some(density) = entity.get::<PixelArt>().map(PixelArt::pixels_per_unit)
        && PixelArt::density(entity.get()).is_none()
    {
        warn_in(
            world,
            "PixelArt",
            id,
            format_args!("does nothing with {density} pixels per unit; set a positive number"),
        );
    }
    if entity.get::<LightBands>().is_some_and(|bands| !LightBands::COUNTS.contains(&bands.count()))
    {
        warn_in(
            world,
            "LightBands",
            id,
            "has a count outside 2 to 32, and takes the nearer of those",
        );
    }
    if entity.get::<SkyFov>().is_some_and(|fov| !fov.is_valid()) {
        warn_in(
            world,
            "SkyFov",
            id,
            "does nothing with this angle; give radians from 0 to less than π",
        );
    }
    if entity.get::<AvoidObstacles>().is_some_and(AvoidObstacles::asks_terrain)
        && !cfg!(feature = "terrain")
    {
        let cure =
            "avoids nothing; turn on the `terrain` feature, or give `AvoidObstacles::new` a query";
        warn_in(world, "AvoidObstacles", id, cure);
    }
    #[cfg(feature = "gizmos")]
    if entity.contains::<crate::ViewGizmo>() && !entity.contains::<Camera>() {
        warn_in(world, "ViewGizmo", id, "draws nothing without a camera; put it on one");
    }
}

fn check_mesh_components(entity: EntityRef, world: &World) {
    let (id, is_sprite) = (entity.id(), entity.contains::<WorldSprite>());
    if entity.contains::<SpriteAnimation>() && !is_sprite {
        warn_in(
            world,
            "SpriteAnimation",
            id,
            "does nothing without a WorldSprite; put both on one entity",
        );
    }
    #[cfg(feature = "sprite_sheets")]
    if entity.contains::<SpriteAnimation>() && entity.contains::<crate::BakedSprite>() {
        warn_in(
            world,
            "SpriteAnimation",
            id,
            "competes with its BakedSprite; remove it, and use `BakedSprite::play`",
        );
    }
    if entity.contains::<Billboard>() && is_sprite {
        warn_in(
            world,
            "Billboard",
            id,
            "is not needed, as a WorldSprite faces every camera; remove it",
        );
    } else if entity.contains::<Billboard>()
        && !entity.contains::<Mesh3d>()
        && entity.contains::<Children>()
    {
        warn_in(
            world,
            "Billboard",
            id,
            "does not turn children; put it on the entity that has the Mesh3d",
        );
    }

    if is_sprite && entity.contains::<MeshMaterial3d<StandardMaterial>>() {
        warn_in(
            world,
            "WorldSprite",
            id,
            "has replaced the entity's mesh; give the sprite an entity of its own",
        );
    }
    #[cfg(feature = "ui")]
    if entity.contains::<crate::PinnedTo>() && entity.contains::<Mesh3d>() {
        warn_in(
            world,
            "PinnedTo",
            id,
            "does not move a mesh; put it on the UI node that should follow one",
        );
    }
    #[cfg(feature = "ui")]
    if entity.contains::<crate::OffScreenArrow>() {
        let mut lineage =
            std::iter::successors(Some(id), |&it| Some(world.get::<ChildOf>(it)?.parent()));
        if !lineage
            .any(|it| world.get::<crate::PinnedTo>(it).is_some_and(|pin| pin.stays_on_screen()))
        {
            let cure =
                "never points anywhere; put it on or under a PinnedTo that has an edge margin";
            warn_in(world, "OffScreenArrow", id, cure);
        }
    }

    let names = present!(entity, Occluder, Roof, Silhouette, OnPixelGrid, OutlineOverride);
    #[cfg(feature = "terrain")]
    let names = names.chain(entity.contains::<crate::Terrain>().then_some("Terrain"));
    for name in names.filter(|_| !may_have_meshes(entity, world)) {
        warn_in(
            world,
            name,
            id,
            "covers no mesh or sprite; put it on one, or on an ancestor of one",
        );
    }
    let is_target = || {
        let mut cameras = world.try_query::<(&SeeThrough, Option<&Follow>)>()?;
        let is_of =
            |(own, follow): (&SeeThrough, Option<&Follow>)| own.targets(follow).any(|it| it == id);
        cameras.iter(world).any(is_of).then_some(())
    };
    for name in present!(entity, Occluder, Roof).filter(|_| is_target().is_some()) {
        warn_in(
            world,
            name,
            id,
            "does nothing on a target of SeeThrough; put it on what hides the target",
        );
    }
}

fn check_listeners(entity: EntityRef, world: &World) {
    let parent = entity.get::<ChildOf>().map(ChildOf::parent);
    if entity.contains::<ViewListener>()
        && parent.and_then(|it| world.get::<PhigsCamera>(it)).is_none()
    {
        warn_in(
            world,
            "ViewListener",
            entity.id(),
            "does nothing here; put it on a child of a PhigsCamera",
        );
    }
    let is_parallel =
        entity.get::<PhigsCamera>().is_some_and(|it| it.view().kind() == ViewKind::Parallel);
    if is_parallel
        && !world.contains_resource::<HasLookPlugin>()
        && has_component_named(entity, world, &["SpatialListener"])
    {
        let cure = "is far from the scene in a parallel view; add PhigsLookPlugin";
        warn_in(world, "SpatialListener", entity.id(), cure);
    }
}

/// Whether an entity or a descendant has a mesh, or may get one from a scene.
fn may_have_meshes(entity: EntityRef, world: &World) -> bool {
    let children = entity.get::<Children>().into_iter().flatten();
    entity.contains::<Mesh3d>()
        || is_loading_a_scene(entity, world)
        || children
            .filter_map(|&child| world.get_entity(child).ok())
            .any(|it| may_have_meshes(it, world))
}

fn is_loading_a_scene(entity: EntityRef, world: &World) -> bool {
    has_component_named(entity, world, &["WorldAssetRoot", "DynamicWorldRoot"])
}

/// Bevy's components for scenes and sound are in crates that this one does not need, so they are known by name.
fn has_component_named(entity: EntityRef, world: &World, names: &[&str]) -> bool {
    let Some(registry) = world.get_resource::<AppTypeRegistry>().map(|registry| registry.read())
    else {
        return false;
    };
    entity.archetype().iter_components().any(|id| {
        let info =
            world.components().get_info(id).and_then(|it| registry.get_type_info(it.type_id()?));
        let name = info.and_then(|info| info.type_path_table().ident());
        name.is_some_and(|name| names.contains(&name))
    })
}
