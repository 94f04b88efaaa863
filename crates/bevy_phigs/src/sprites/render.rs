//! Drawing sprites.
//!
//! The sprites of a sheet share a [`material`], which [`assign`] gives them. What differs between them is in
//! [`instances`]: their colours and frames, their [`layers`], and the [`surfaces`] that they must not sink into.
//!
//! A sprite with a shape or a depth map may be *solid*: one of the [`meshes`] then stands for it in the world, and
//! openings and other sprites treat it as they do any mesh.

mod assign;
pub(super) mod batch;
mod depth_offsets;
pub(crate) mod drawn;
pub(crate) mod instances;
pub(super) mod layers;
pub(crate) mod material;
pub(super) mod meshes;
pub(crate) mod scene_light;
mod shaders;
pub(super) mod surfaces;
mod translucency;

use bevy::{
    camera::{
        primitives::Aabb,
        visibility::{NoAutoAabb, VisibilitySystems},
    },
    core_pipeline::core_3d::Transparent3d,
    image::TextureAtlasPlugin,
    mesh::MeshTag,
    prelude::*,
    render::{
        Render, RenderApp, RenderSystems, render_phase::sort_phase_system, renderer::RenderDevice,
    },
};

use self::{
    assign::SpriteMaterialCache,
    batch::SpriteSheet,
    instances::{Instances, Slot, WriteInstances},
    layers::Layer,
    material::SpriteMaterial,
    scene_light::HasLights,
    surfaces::{LastSearch, Surfaces},
    translucency::HasTranslucentTexels,
};
use super::{AssignSpriteMaterials, PlaceSprites, WorldSprite};
use crate::{
    geometry::index::{SolidSprite, SpriteMesh, UpdateMeshIndex},
    materials::{
        self, AssignMaterials, cut_group::AssignCutGroups, extension::Extended,
        plugin::add_material,
    },
    version::OnRemove,
};

pub(super) fn install(app: &mut App) {
    if !app.is_plugin_added::<TextureAtlasPlugin>() {
        app.add_plugins(TextureAtlasPlugin);
    }
    materials::install(app);
    shaders::install(app);
    translucency::install(app);
    let note_lights = (|world: &mut World| world.insert_resource(HasLights))
        .run_if(scene_light::is_first_light)
        .before(AssignSpriteMaterials);
    let assign = assign::assign
        .run_if(any_with_component::<WorldSprite>.and_then(resource_exists::<RenderDevice>))
        .after(AssignCutGroups)
        .in_set(AssignSpriteMaterials);
    let place = (layers::find_figures, surfaces::find_surfaces)
        .chain()
        .after(UpdateMeshIndex)
        .after(VisibilitySystems::CheckVisibility)
        .in_set(PlaceSprites);
    let write = instances::write.after(PlaceSprites).in_set(WriteInstances);
    app.add_plugins(add_material::<Extended<SpriteMaterial>>)
        .init_resource::<SpriteMaterialCache>()
        .init_resource::<Instances>()
        .add_observer(instances::release)
        .add_systems(AssignMaterials, (note_lights, assign))
        .add_systems(PostUpdate, (place, write).run_if(any_with_component::<WorldSprite>));
    if let Some(app) = app.get_sub_app_mut(RenderApp) {
        let sort = layers::sort_blended.before(sort_phase_system::<Transparent3d>);
        app.init_resource::<layers::BlendedLayers>()
            .add_systems(ExtractSchedule, (instances::upload, layers::extract))
            .add_systems(Render, sort.in_set(RenderSystems::PhaseSort));
    }
}

/// Takes the quad and the material off an entity that is no longer a sprite.
pub(super) fn remove_mesh(remove: OnRemove<WorldSprite>, mut commands: Commands) {
    commands.entity(remove.entity).queue_silenced(|mut entity: EntityWorldMut| {
        if !entity.contains::<WorldSprite>() {
            entity.remove::<(Mesh3d, MeshMaterial3d<Extended<SpriteMaterial>>, MeshTag, Aabb, NoAutoAabb)>();
            entity.remove::<(SpriteMesh, SpriteSheet, Slot, Layer, Surfaces, LastSearch)>();
            entity.remove::<(SolidSprite, HasTranslucentTexels)>();
        }
    });
}
