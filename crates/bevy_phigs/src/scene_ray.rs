//! Finding the first thing that a camera draws along one of its projectors.

use std::cell::Cell;

use bevy::{ecs::system::SystemParam, prelude::*, render::render_resource::Face};

#[cfg(feature = "see_through")]
use crate::see_through::cuts::Cutaways;
#[cfg(feature = "sprites")]
use crate::sprites::{WorldSprite, render::drawn::DrawnSprites};
use crate::{
    camera::view::PhigsView,
    geometry::{
        Geometry, Placed,
        drawn::{Materials, Visibilities},
        opacity::Opacity,
    },
};

/// Casts rays at the meshes and sprites of the scene, as they were last drawn. A ray passes through what is
/// clear, culled or cut away.
#[derive(SystemParam)]
pub(crate) struct SceneRays<'w, 's> {
    pub geometry: Geometry<'w, 's>,
    materials: Materials<'w, 's>,
    visibilities: Visibilities<'w, 's>,
    images: Option<Res<'w, Assets<Image>>>,
    #[cfg(feature = "sprites")]
    sprites: DrawnSprites<'w, 's>,
    #[cfg(feature = "sprites")]
    all_sprites: Query<'w, 's, (Entity, &'static ViewVisibility), With<WorldSprite>>,
    #[cfg(feature = "see_through")]
    cutaways: Cutaways<'w, 's>,
}

/// A stretch of one of a camera's projectors, which runs away from the viewer.
#[derive(Clone, Copy)]
pub(crate) struct Projector<'a> {
    pub camera: Entity,
    /// It is `None` for one of Bevy's own cameras, which finds no sprites.
    pub view: Option<&'a PhigsView>,
    pub ray: Ray3d,
    pub length: f32,
}

/// Where a ray meets a mesh or a sprite.
#[derive(Clone, Copy)]
pub(crate) struct SceneHit {
    pub entity: Entity,
    pub distance: f32,
    /// It faces the viewer.
    pub normal: Vec3,
}

impl SceneRays<'_, '_> {
    /// The nearest hit on an entity that passes `filter`.
    pub fn cast(&self, line: Projector, filter: impl Fn(Entity) -> bool) -> Option<SceneHit> {
        let (end, mut nearest) = (Cell::new(line.length), None);
        let mut offer = |hit: SceneHit| {
            if (0.0..=end.get()).contains(&hit.distance) && !self.is_cut(line, hit) {
                end.set(hit.distance);
                nearest = Some(hit);
            }
        };
        let counts = |entity| {
            self.visibilities.shows(line.camera, entity)
                && self.materials.is_drawn(entity)
                && filter(entity)
        };
        let is_mesh = |entity| !self.is_turned_sprite(entity) && counts(entity);
        self.geometry.along_ray(line.ray, &end, is_mesh, |mesh| {
            self.cast_at_mesh(&mesh, line.ray, end.get(), &mut offer);
        });
        #[cfg(feature = "see_through")]
        for (entity, distance, normal) in self.cutaways.cap_hits(line.camera, line.ray) {
            if counts(entity) {
                offer(SceneHit { entity, distance, normal });
            }
        }
        #[cfg(feature = "sprites")]
        for (entity, _) in self.all_sprites.iter().filter(|(_, shown)| shown.get()) {
            if self.sprites.is_near(entity, line.ray.origin, *line.ray.direction, 0.0)
                && let Some(sprite) = line.view.and_then(|view| self.sprites.get(entity, view))
                && let Some(distance) = sprite.hit(line.ray)
                && counts(entity)
            {
                offer(SceneHit { entity, distance, normal: sprite.normal() });
            }
        }
        nearest
    }

    fn cast_at_mesh(&self, mesh: &Placed, ray: Ray3d, end: f32, offer: &mut impl FnMut(SceneHit)) {
        let (entity, opacity) = (mesh.entity, self.opacity(mesh.entity));
        let culled = self.materials.culled_faces(entity).filter(|_| !mesh.is_mirrored());
        mesh.cast(ray.origin, *ray.direction, end, |crossing, point| {
            let face = if crossing.enters { Face::Front } else { Face::Back };
            let is_opaque = |it: &Opacity| it.hides_at(mesh.uv_at(point, it.uv_channel));
            if culled != Some(face) && opacity.as_ref().is_none_or(is_opaque) {
                let normal = mesh.normal_at(point) * if crossing.enters { 1.0 } else { -1.0 };
                offer(SceneHit { entity, distance: crossing.distance, normal });
            }
        });
    }

    /// Where a mesh is clear. Returns `None` if it is not known to be clear anywhere.
    fn opacity(&self, mesh: Entity) -> Option<Opacity<'_>> {
        #[cfg(feature = "sprites")]
        if self.sprites.has(mesh) {
            return self.sprites.opacity(mesh);
        }
        self.materials.opacity(mesh, self.images.as_ref()?)
    }

    /// Whether an entity is a sprite that turns to the camera. One with a depth map has a mesh too, for its shadow.
    fn is_turned_sprite(&self, _entity: Entity) -> bool {
        cfg_select! {
            feature = "sprites" => self.sprites.has(_entity) && self.sprites.opacity(_entity).is_none(),
            _ => false,
        }
    }

    fn is_cut(&self, _line: Projector, _hit: SceneHit) -> bool {
        cfg_select! {
            feature = "see_through" => {
                let point = _line.ray.get_point(_hit.distance);
                self.cutaways.has(_line.camera, _hit.entity, point, _hit.normal)
            }
            _ => false,
        }
    }
}
