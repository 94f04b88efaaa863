//! The world as one camera sees it.

use bevy::{ecs::system::SystemParam, prelude::*};
use phigs_view::ViewKind;

use super::{CutStyle, Roof, SeeThrough};
use crate::{
    camera::view::PhigsView,
    geometry::{
        Geometry, Placed,
        drawn::{Materials, Visibilities},
        index::SolidSprite,
        opacity::Opacity,
    },
    materials::cut_group::{CutEntities, CutGroup},
    sprites::render::drawn::{DrawnSprite, DrawnSprites},
};

/// Everything that the cuts depend on, for all cameras.
#[derive(SystemParam)]
pub(super) struct SceneData<'w, 's> {
    pub geometry: Geometry<'w, 's>,
    pub materials: Materials<'w, 's>,
    pub images: Option<Res<'w, Assets<Image>>>,
    pub visibilities: Visibilities<'w, 's>,
    pub sprites: DrawnSprites<'w, 's>,
    /// The sprites that can be cut, apart from the solid ones, which count as meshes.
    pub grouped_sprites: Query<
        'w,
        's,
        (Entity, &'static CutGroup),
        (With<crate::WorldSprite>, Without<SolidSprite>),
    >,
    pub groups: Query<'w, 's, &'static CutGroup>,
    pub roofs: Query<'w, 's, (Entity, &'static Roof)>,
    pub styles: Query<'w, 's, &'static CutStyle>,
    pub poses: Query<'w, 's, &'static GlobalTransform>,
    pub children: Query<'w, 's, &'static Children>,
    pub parents: Query<'w, 's, &'static ChildOf>,
}

pub(super) struct Scene<'a, 'w, 's> {
    pub world: &'a SceneData<'w, 's>,
    pub camera: Entity,
    pub view: &'a PhigsView,
    pub clip_from_world: Mat4,
    /// The viewport's size.
    pub viewport: Vec2,
    pub settings: &'a SeeThrough,
    /// What went with a storey or a roof in the last frame.
    pub gone: &'a CutEntities,
}

impl<'a> Scene<'a, '_, '_> {
    /// Whether the camera draws an entity's mesh or sprite, when it looks that way.
    pub fn draws(&self, entity: Entity) -> bool {
        self.world.visibilities.shows(self.camera, entity) && self.world.materials.is_drawn(entity)
    }

    /// Where a mesh is clear. Returns `None` if it is not known to be clear anywhere.
    pub fn opacity(&self, mesh: Entity) -> Option<Opacity<'a>> {
        let of_mesh =
            self.world.images.as_ref().and_then(|it| self.world.materials.opacity(mesh, it));
        of_mesh.or_else(|| self.world.sprites.opacity(mesh))
    }

    pub fn group(&self, entity: Entity) -> CutGroup {
        self.world.groups.get(entity).copied().unwrap_or_default()
    }

    pub fn sprite(&self, entity: Entity) -> Option<DrawnSprite<'a>> {
        self.world.sprites.get(entity, self.view)
    }

    /// The meshes in a convex region that the camera draws, and that pass `filter`.
    pub fn meshes_in(&self, region: &[Vec4], filter: impl Fn(Entity) -> bool) -> Vec<Placed<'a>> {
        self.world.geometry.meshes_in(region, |entity| filter(entity) && self.draws(entity))
    }

    /// Where a perspective view is seen from. A parallel view has no such point.
    pub fn eye(&self) -> Option<Vec3> {
        (self.view.spec.kind() == ViewKind::Perspective).then(|| self.view.eye())
    }

    /// The camera's near plane, facing into the view.
    pub fn near_plane(&self) -> Vec4 {
        self.clip_from_world.row(3) - self.clip_from_world.row(2)
    }
}
