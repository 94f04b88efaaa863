//! Hiding the head, and whatever else of a mount encloses the eye, for the camera that rides it.

use std::any::TypeId;

use bevy::{
    camera::{
        primitives::Aabb,
        visibility::{VisibilitySystems, VisibleEntities},
    },
    ecs::system::SystemParam,
    prelude::*,
};
use phigs_view::ViewKind;

use super::{shots::live::LiveShot, steering::first_person::FirstPerson};
use crate::{
    camera::{require_on_every_camera, selection::corners, sets::PhigsSystems, view::PhigsView},
    geometry::{
        bounds::Box3,
        drawn::{HiddenMeshes, HideMeshes},
        index::SpriteMesh,
    },
    version::bounds_of,
};

/// A hidden part stays hidden until the eye is this share of its thickness outside it, so that an animated head
/// does not flicker.
const HYSTERESIS: f32 = 0.25;
/// A part counts as worn on the head if all of it is within this many of the head's thicknesses from the eye.
const FACE_RADIUS: f32 = 0.8;
/// The same for a part that is above the eye, where nothing is held.
const HAT_RADIUS: f32 = 1.25;

/// The mount that a camera last rode, and the eye's place on it. It outlasts the rig, because the eye is still in
/// the head when a blend away from it starts.
#[derive(Component, Default)]
struct LastMount(Option<(Entity, Vec3)>);

pub(crate) fn plugin(app: &mut App) {
    require_on_every_camera::<LastMount>(app);
    require_on_every_camera::<HiddenMeshes>(app);
    let needed = |riders: Query<(), With<FirstPerson>>, cameras: Query<&LastMount>| {
        !riders.is_empty() || cameras.iter().any(|last| last.0.is_some())
    };
    let hide = hide.after(PhigsSystems::Face).after(VisibilitySystems::CheckVisibility);
    app.add_systems(PostUpdate, hide.run_if(needed).in_set(HideMeshes));
}

#[derive(SystemParam)]
struct Parts<'w, 's> {
    children: Query<'w, 's, &'static Children>,
    poses: Query<'w, 's, &'static GlobalTransform>,
    meshes: Query<'w, 's, (&'static Mesh3d, Option<&'static Aabb>, &'static InheritedVisibility)>,
    sprites: Query<'w, 's, (), With<SpriteMesh>>,
    assets: Option<Res<'w, Assets<Mesh>>>,
}

/// The box of one mesh, on the mesh's own axes.
#[derive(Clone, Copy)]
struct Part {
    entity: Entity,
    bounds: Box3,
    pose: GlobalTransform,
}

impl Parts<'_, '_> {
    /// Adds the meshes of an entity and its descendants to `found`. Bevy's iterator over descendants allocates.
    fn collect(&self, entity: Entity, found: &mut Vec<Part>) {
        found.extend(self.get(entity));
        for &child in self.children.get(entity).into_iter().flatten() {
            self.collect(child, found);
        }
    }

    fn get(&self, entity: Entity) -> Option<Part> {
        let (mesh, aabb, _) = self.meshes.get(entity).ok().filter(|(.., shown)| shown.get())?;
        // A mesh with `NoFrustumCulling` has no `Aabb`.
        let aabb = aabb.copied().or_else(|| bounds_of(self.assets.as_ref()?.get(mesh)?))?;
        Some(Part { entity, bounds: aabb.into(), pose: *self.poses.get(entity).ok()? })
    }
}

impl Part {
    /// The distance from a point to the box, which is 0 inside it.
    fn distance(&self, point: Vec3) -> f32 {
        let local = self.pose.affine().inverse().transform_point3(point);
        let nearest = local.max(self.bounds.min).min(self.bounds.max);
        self.pose.affine().transform_vector3(nearest - local).length()
    }

    /// The box's shortest side.
    fn thickness(&self) -> f32 {
        (self.bounds.size() * self.pose.scale()).abs().min_element()
    }

    /// Whether this is something like a nose, a visor or a hat: small, and round the eye or above it.
    fn is_worn(&self, eye: Vec3, up: Vec3, head: f32) -> bool {
        let corners = corners(self.bounds.min, self.bounds.max);
        let offsets = corners.map(|corner| self.pose.transform_point(corner) - eye);
        let radius = offsets.iter().map(|offset| offset.length() / head).fold(0.0, f32::max);
        let heights = offsets.map(|offset| offset.dot(up) / head);
        radius < FACE_RADIUS && heights.iter().any(|&height| height > -0.2)
            || radius < HAT_RADIUS && heights.iter().sum::<f32>() > 0.0
    }
}

/// Takes the parts that enclose each camera's eye out of its visible entities. Lights have lists of their own,
/// so the parts still cast shadows.
fn hide(
    cameras: Query<(
        (Entity, &LiveShot, &PhigsView),
        (&mut LastMount, &mut HiddenMeshes, &mut VisibleEntities),
    )>,
    riders: Query<&FirstPerson>,
    all_parts: Parts,
    mut parts: Local<Vec<Part>>,
    mut was_hidden: Local<Vec<Entity>>,
) {
    for ((camera, live, view), (mut last, mut hidden, mut visible)) in cameras {
        let rigs = [camera].into_iter().chain(live.shots()).filter_map(|it| riders.get(it).ok());
        let rider = rigs.filter(|rider| rider.mount().is_some()).last();
        last.0 = match rider {
            Some(rider) => {
                rider.mount().zip(Some(rider.eye())).filter(|_| !rider.shows_whole_mount())
            }
            None => last.0.filter(|_| !hidden.0.is_empty()),
        };
        was_hidden.clear();
        was_hidden.append(&mut hidden.0);
        let Some((mount, eye)) = last.0.filter(|_| view.spec.kind() == ViewKind::Perspective)
        else {
            continue;
        };
        let Ok(pose) = all_parts.poses.get(mount) else { continue };
        parts.clear();
        all_parts.collect(mount, &mut parts);

        // During a blend the camera is still on its way to the rig's eye. The head goes once it would fill the
        // picture, and so does anything that the camera passes through.
        let (eye, camera_eye) = (pose.transform_point(eye), view.eye());
        let encloses = |part: &Part, point: Vec3| {
            let slack = if was_hidden.contains(&part.entity) { HYSTERESIS } else { 0.02 };
            part.distance(point) <= slack * part.thickness()
        };
        let heads = parts.iter().filter(|part| encloses(part, eye));
        let is_near = heads.clone().any(|head| head.distance(camera_eye) < head.thickness());
        // A sprite's box holds it whichever way it turns, and so says nothing of the size of a head.
        let solid_heads = heads.filter(|head| !all_parts.sprites.contains(head.entity));
        let head = solid_heads.map(Part::thickness).fold(0.0, f32::max);
        let is_of_head = |part: &Part| encloses(part, eye) || part.is_worn(eye, *view.up(), head);
        let hides = |part: &&Part| is_near && is_of_head(part) || encloses(part, camera_eye);
        hidden.0.extend(parts.iter().filter(hides).map(|part| part.entity));
        if !hidden.0.is_empty() {
            visible.get_mut(TypeId::of::<Mesh3d>()).retain(|mesh| !hidden.0.contains(mesh));
        }
    }
}
