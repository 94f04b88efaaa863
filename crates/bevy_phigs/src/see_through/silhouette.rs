//! Showing an entity through whatever hides it.

mod proxies;

use std::any::TypeId;

use bevy::{
    camera::visibility::{NoCpuCulling, VisibilitySystems, VisibleEntities},
    mesh::morph::MeshMorphWeights,
    prelude::*,
    render::renderer::RenderDevice,
};

use self::proxies::{SilhouetteOf, Silhouettes};
use super::cuts::Cutaways;
use crate::{
    camera::sets::PhigsSystems,
    geometry::drawn::list_material_components,
    materials::{AssignMaterials, cut_group::UpdateCuts, shaders::SILHOUETTE},
    plugin_order::{has_renderer, install_when},
    renderer::shader_library,
    settings::settings,
    sprites::{
        AssignSpriteMaterials,
        render::instances::{Instances, Slot, WriteInstances},
    },
};

/// Draws the entity in one colour wherever scenery hides it.
///
/// Its own parts are not scenery, and nor is any other entity that has a `Silhouette` or that a
/// [`Follow`](crate::Follow) follows. So a crowd is not painted over itself, or over the hero. For any other actor
/// that should hide it, use a `Silhouette` of `Color::NONE`.
///
/// It covers the meshes and [sprites](crate::WorldSprite) of the entity and of its descendants, in
/// their current pose, for every camera that would otherwise draw them.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_phigs::prelude::*;
/// fn never_lose(commands: &mut Commands, hero: Entity) {
///     commands.entity(hero).insert(Silhouette::new(Color::srgb(1.0, 0.8, 0.3)));
/// }
/// ```
#[derive(Component, Clone, Copy, Debug, PartialEq, Reflect)]
#[reflect(Component, Default, Debug, Clone, PartialEq)]
#[must_use]
#[type_path = "bevy_phigs::look::silhouette"]
pub struct Silhouette {
    color: Color,
}

impl Default for Silhouette {
    /// A pale blue.
    fn default() -> Self {
        Self::new(Color::srgb(0.55, 0.8, 1.0))
    }
}

impl Silhouette {
    /// An alpha below 1 leaves out that share of the pixels.
    pub const fn new(color: Color) -> Self {
        Self { color }
    }

    settings! {
        /// The colour.
        with_color, set_color, color => color: Color;
    }
}

pub(crate) fn plugin(app: &mut App) {
    app.register_type::<Silhouette>();
    install_when(app, has_renderer, install);
}

fn install(app: &mut App) {
    shader_library::add(app, &SILHOUETTE, "silhouette", include_str!("shaders/silhouette.wgsl"));
    let spawn = proxies::spawn.run_if(proxies::any).run_if(resource_exists::<RenderDevice>);
    let copy_poses = copy_poses
        .after(PhigsSystems::Face)
        .after(VisibilitySystems::VisibilityPropagate)
        .before(VisibilitySystems::CheckVisibility);
    let after_culling = (
        cull.after(VisibilitySystems::CheckVisibility).after(UpdateCuts),
        copy_sprites.after(WriteInstances),
    );
    app.init_resource::<Silhouettes>()
        .add_systems(
            AssignMaterials,
            spawn.after(AssignSpriteMaterials).after(list_material_components),
        )
        .add_systems(
            PostUpdate,
            (copy_poses, after_culling).run_if(any_with_component::<SilhouetteOf>),
        );
}

/// Gives each proxy the transform, visibility and morph weights of its mesh.
fn copy_poses(
    proxies: Query<(
        &SilhouetteOf,
        &mut GlobalTransform,
        &mut InheritedVisibility,
        Option<&mut MeshMorphWeights>,
    )>,
    parts: Query<
        (&GlobalTransform, &InheritedVisibility, Option<Ref<MeshMorphWeights>>),
        Without<SilhouetteOf>,
    >,
) {
    for (of, mut pose, mut shown, morphs) in proxies {
        let Ok(part) = parts.get(of.part) else { continue };
        pose.set_if_neq(*part.0);
        shown.set_if_neq(*part.1);
        if let (Some(mut morphs), Some(new)) = (morphs, part.2.filter(Ref::is_changed)) {
            morphs.clone_from(&new);
        }
    }
}

/// Gives each proxy of a sprite that sprite's frame and place.
fn copy_sprites(
    proxies: Query<(&SilhouetteOf, &Slot)>,
    sprites: Query<&Slot>,
    mut instances: ResMut<Instances>,
) {
    for (of, slot) in &proxies {
        if let Ok(sprite) = sprites.get(of.part) {
            instances.set_silhouette(slot, sprite, of.color.to_linear());
        }
    }
}

/// Takes a proxy out of each camera's list unless its part is there. That covers visibility ranges,
/// frustum culling and faded roofs.
fn cull(
    cameras: Query<(Entity, &mut VisibleEntities)>,
    proxies: Query<&SilhouetteOf>,
    unlisted: Query<(), With<NoCpuCulling>>,
    cutaways: Cutaways,
) {
    for (camera, mut visible) in cameras {
        let visible = visible.get_mut(TypeId::of::<Mesh3d>());
        // Bevy keeps the list sorted. A clear proxy stays, so that its pipeline compiles.
        let is_wanted = |of: &SilhouetteOf| {
            of.color.alpha() == 0.0
                || (visible.binary_search(&of.part).is_ok() || unlisted.contains(of.part))
                    && !cutaways.has_faded(camera, of.part)
        };
        let unwanted = visible.iter().filter(|&&it| proxies.get(it).is_ok_and(|of| !is_wanted(of)));
        let unwanted: Vec<_> = unwanted.copied().collect();
        visible.retain(|entity| unwanted.binary_search(entity).is_err());
    }
}
