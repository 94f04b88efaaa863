//! Asking whether Bevy draws a mesh at all.

use bevy::{
    camera::visibility::{RenderLayers, VisibilityRange, VisibleEntityRanges},
    ecs::{
        archetype::Archetype,
        component::{ComponentId, Components},
        system::SystemParam,
    },
    prelude::*,
    render::render_resource::Face,
};

use super::opacity::{AlphaMask, Opacity};
use crate::materials::AssignMaterials;

/// Every kind of `MeshMaterial3d`, and how many components the world had when they were listed.
#[derive(Resource, Default)]
pub(crate) struct MaterialComponents(Vec<ComponentId>, usize);

pub(crate) fn plugin(app: &mut App) {
    let is_stale = |known: Res<MaterialComponents>, all: &Components| known.1 != all.len();
    app.init_resource::<MaterialComponents>()
        .add_systems(AssignMaterials, list_material_components.run_if(is_stale));
}

/// Each `MaterialPlugin` registers its component for reflection, and keeps no other list of them.
pub(crate) fn list_material_components(
    components: &Components,
    registry: Res<AppTypeRegistry>,
    mut known: ResMut<MaterialComponents>,
) {
    let registry = registry.read();
    let materials = registry.iter().map(|registration| registration.type_info());
    let materials =
        materials.filter(|info| info.type_path_table().ident() == Some("MeshMaterial3d"));
    let ids = materials.filter_map(|info| components.get_id(info.type_id()));
    *known = MaterialComponents(ids.collect(), components.len());
}

/// What is known of the materials of meshes.
#[derive(SystemParam)]
pub(crate) struct Materials<'w, 's> {
    meshes: Query<'w, 's, (&'static Archetype, Option<&'static MeshMaterial3d<StandardMaterial>>)>,
    masks: Query<'w, 's, &'static AlphaMask>,
    standard: Option<Res<'w, Assets<StandardMaterial>>>,
    components: Res<'w, MaterialComponents>,
}

impl Materials<'_, '_> {
    /// The entity's `StandardMaterial`, if it has one that has loaded.
    pub fn standard(&self, entity: Entity) -> Option<&StandardMaterial> {
        self.standard.as_ref()?.get(self.meshes.get(entity).ok()?.1?)
    }

    /// Where a mesh is clear. Returns `None` if it is not known to be clear anywhere.
    pub fn opacity<'a>(&'a self, entity: Entity, images: &'a Assets<Image>) -> Option<Opacity<'a>> {
        match self.standard(entity) {
            Some(material) => Opacity::of(material, images),
            None => Some(Opacity::of_image(images.get(&self.masks.get(entity).ok()?.0)?, 1.0)),
        }
    }

    /// Returns `false` for a mesh with no material, such as a collider, or with a wholly clear one.
    /// In an app with no renderer, every mesh counts as drawn.
    pub fn is_drawn(&self, entity: Entity) -> bool {
        match (self.meshes.get(entity), &self.standard) {
            (_, None) => true,
            (Ok((_, Some(handle))), Some(assets)) => assets.get(handle).is_some_and(|material| {
                let alpha = material.base_color.alpha();
                match material.alpha_mode {
                    AlphaMode::Opaque | AlphaMode::Premultiplied => true,
                    AlphaMode::Mask(cutoff) => alpha >= cutoff,
                    _ => alpha > 0.0,
                }
            }),
            (Ok((archetype, None)), _) => {
                self.components.0.iter().any(|&id| archetype.contains(id))
            }
            (Err(_), _) => false,
        }
    }

    /// The faces of a mesh that are known to be invisible.
    pub fn culled_faces(&self, entity: Entity) -> Option<Face> {
        self.standard(entity)?.cull_mode
    }

    /// Whether the mesh is known to be invisible from behind.
    pub fn culls_back_faces(&self, entity: Entity) -> bool {
        self.culled_faces(entity) == Some(Face::Back)
    }
}

/// The meshes that are hidden for this camera alone, because they enclose its eye.
#[derive(Component, Default)]
pub(crate) struct HiddenMeshes(pub Vec<Entity>);

/// Where each camera's [`HiddenMeshes`] are chosen, in `PostUpdate`.
#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct HideMeshes;

/// What each camera may see, wherever it looks. Use it after Bevy's `CheckVisibility`.
#[derive(SystemParam)]
pub(crate) struct Visibilities<'w, 's> {
    entities: Query<'w, 's, (&'static InheritedVisibility, Has<VisibilityRange>)>,
    layers: Query<'w, 's, &'static RenderLayers>,
    ranges: Option<Res<'w, VisibleEntityRanges>>,
    hidden: Query<'w, 's, &'static HiddenMeshes>,
}

impl Visibilities<'_, '_> {
    /// Whether `entity` is visible, on one of the camera's layers, within its own range, and not round the eye.
    pub fn shows(&self, camera: Entity, entity: Entity) -> bool {
        let layers = |entity| self.layers.get(entity).unwrap_or_default();
        self.entities.get(entity).is_ok_and(|(visible, has_range)| {
            let ranges = self.ranges.as_ref().filter(|_| has_range);
            visible.get()
                && layers(camera).intersects(layers(entity))
                && ranges.is_none_or(|ranges| ranges.entity_is_in_range_of_view(entity, camera))
                && !self.hidden.get(camera).is_ok_and(|hidden| hidden.0.contains(&entity))
        })
    }
}
