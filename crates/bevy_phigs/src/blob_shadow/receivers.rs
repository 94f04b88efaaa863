//! Finding the triangles of the scene that an actor's shadow may fall on.

use bevy::{
    camera::{
        primitives::{Frustum, Sphere},
        visibility::RenderLayers,
    },
    ecs::system::SystemParam,
    prelude::*,
};

use super::{BlobShadow, ground::Column};
use crate::geometry::{Geometry, bounds::Box3, drawn::Materials};

/// The shadow climbs this many radii above the feet, onto a slope or the next step.
const CLIMB: f32 = 1.0;
/// An actor counts as standing on another if his feet are less than this many radii below its top.
const SINKING: f32 = 0.05;

/// One actor in one frame.
pub(super) struct Caster<'a> {
    pub entity: Entity,
    pub layers: &'a RenderLayers,
    /// Turns the world so that Y is up. `feet` is in that space.
    pub upright: Quat,
    pub feet: Vec3,
    pub radius: f32,
    /// How far down the shadow reaches, in radii.
    pub reach: f32,
}

#[derive(SystemParam)]
pub(super) struct Receivers<'w, 's> {
    geometry: Geometry<'w, 's>,
    materials: Materials<'w, 's>,
    cameras: Query<'w, 's, (Entity, &'static Camera, &'static Frustum), With<Camera3d>>,
    layers: Query<'w, 's, &'static RenderLayers>,
    parents: Query<'w, 's, &'static ChildOf>,
    actors: Query<'w, 's, (), With<BlobShadow>>,
}

impl Receivers<'_, '_> {
    /// Adds the triangles under an actor to `column`, unless no camera could see its shadow.
    pub fn collect(&self, caster: &Caster, column: &mut Column) {
        let &Caster { upright, feet, radius, reach, .. } = caster;
        let (min, max) = (vec3(-1.0, -reach.min(1e6), -1.0), vec3(1.0, CLIMB, 1.0));
        let bounds = Box3 { min: feet + min * radius, max: feet + max * radius };
        let center = (upright.inverse() * bounds.center()).into();
        let ball = Sphere { center, radius: bounds.size().length() / 2.0 };
        if !(center.is_finite()
            && self.viewers(caster).any(|(_, it)| it.intersects_sphere(&ball, false)))
        {
            return;
        }
        let region = bounds.planes().map(|plane| (upright.inverse() * plane.xyz()).extend(plane.w));
        for mesh in self.geometry.meshes_in(&region, |mesh| self.receives(mesh, caster)) {
            let mut add_faces = |is_reversed: bool| {
                let mut has_any = false;
                mesh.triangles_in(&region, |corners| {
                    let [a, b, c] = corners.map(|corner| (upright * corner - feet) / radius);
                    has_any |= column.add(if is_reversed { [a, c, b] } else { [a, b, c] }, CLIMB);
                });
                has_any
            };
            // A floor that shows from both sides may face down.
            if !(add_faces(mesh.is_mirrored()) || self.materials.culls_back_faces(mesh.entity)) {
                add_faces(!mesh.is_mirrored());
            }
        }
    }

    /// The layers and the frustum of each camera that draws the actor's layers.
    fn viewers(&self, caster: &Caster) -> impl Iterator<Item = (&RenderLayers, &Frustum)> {
        let active = self.cameras.iter().filter(|(_, camera, _)| camera.is_active);
        let all = active
            .map(|(camera, _, frustum)| (self.layers.get(camera).unwrap_or_default(), frustum));
        all.filter(|(layers, _)| layers.intersects(caster.layers))
    }

    /// Another actor receives the shadow only from above, as a crate does from a hero who stands on it.
    fn receives(&self, mesh: Entity, caster: &Caster) -> bool {
        let lineage = || [mesh].into_iter().chain(self.parents.iter_ancestors(mesh));
        let is_below = |bounds: Box3| {
            let top = (caster.upright * bounds.min).y.max((caster.upright * bounds.max).y);
            top < caster.feet.y + SINKING * caster.radius
        };
        let (index, layers) = (&self.geometry.index, self.layers.get(mesh).unwrap_or_default());
        lineage().all(|it| it != caster.entity)
            && index.is_rigid(mesh)
            && (!lineage().any(|it| self.actors.contains(it))
                || index.bounds(mesh).is_some_and(is_below))
            && self.materials.is_drawn(mesh)
            && self.viewers(caster).any(|(seen, _)| seen.intersects(layers))
    }
}
