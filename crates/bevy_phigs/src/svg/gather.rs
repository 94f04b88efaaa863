//! From Bevy's meshes to a drawing's parts.

use bevy::{
    camera::visibility::RenderLayers, ecs::system::SystemParam, math::Affine3A,
    mesh::PrimitiveTopology, platform::collections::HashMap, prelude::*,
};
use phigs_drawing::Part;

use crate::{
    camera::view::PhigsView, geometry::pose::Poses, materials::Proxy,
    renderer::ranges::LevelsOfDetail, see_through::cuts::Cutaways,
    sprites::render::drawn::DrawnSprites,
};

#[derive(SystemParam)]
pub(super) struct Meshes<'w, 's> {
    instances: Query<
        'w,
        's,
        (Entity, &'static Mesh3d, &'static GlobalTransform, Option<&'static InheritedVisibility>),
        Without<Proxy>,
    >,
    sprites: DrawnSprites<'w, 's>,
    painted: Query<'w, 's, &'static MeshMaterial3d<StandardMaterial>>,
    layers: Query<'w, 's, &'static RenderLayers>,
    names: Query<'w, 's, &'static Name>,
    parents: Query<'w, 's, &'static ChildOf>,
    poses: Poses<'w, 's>,
    levels: LevelsOfDetail<'w, 's>,
    cutaways: Cutaways<'w, 's>,
    meshes: Option<Res<'w, Assets<Mesh>>>,
    materials: Option<Res<'w, Assets<StandardMaterial>>>,
}

/// The meshes that have been copied at rest, for their instances to share.
type Copies = HashMap<AssetId<Mesh>, Option<Vec<Part>>>;

impl Meshes<'_, '_> {
    /// The parts, in the space of the camera's view, and how many meshes could not be read.
    pub fn seen_by(&self, camera: Entity, shown: &PhigsView) -> (Vec<Part>, usize) {
        let layers = |entity| self.layers.get(entity).unwrap_or_default();
        let parent_from_world = shown.world_from_parent.inverse();
        let (mut copies, mut parts, mut unread) = (Copies::new(), Vec::new(), 0);
        for (entity, mesh, pose, visibility) in &self.instances {
            if visibility.is_some_and(|visible| !visible.get())
                || !layers(camera).intersects(layers(entity))
                || !self.levels.shows(camera, entity)
                || self.cutaways.has_faded(camera, entity)
            {
                continue;
            }
            let found = if self.sprites.has(entity) {
                let outline = self.sprites.outline(entity, shown);
                let place = Affine3A::from_translation(pose.translation());
                (!self.sprites.is_loading(entity)).then(|| (Vec::from_iter(outline), place))
            } else {
                self.mesh(entity, mesh, pose, &mut copies)
            };
            let Some((own, world_from_part)) = found else {
                unread += 1;
                continue;
            };
            let mut lineage = std::iter::once(entity).chain(self.parents.iter_ancestors(entity));
            let name =
                lineage.find_map(|entity| self.names.get(entity).ok()).map_or("", Name::as_str);
            let transform = parent_from_world * world_from_part;
            parts.extend(own.into_iter().map(|part| part.named(name).with_transform(transform)));
        }
        (parts, unread)
    }

    /// A mesh's parts, and what takes them to the world.
    fn mesh(
        &self,
        entity: Entity,
        handle: &Mesh3d,
        pose: &GlobalTransform,
        copies: &mut Copies,
    ) -> Option<(Vec<Part>, Affine3A)> {
        let (mesh, mut skin) = (self.meshes.as_ref()?.get(handle)?, None);
        let parts = if self.poses.has(entity) {
            copy(mesh, |positions| skin = self.poses.apply(entity, mesh, positions, |i| i))?
        } else {
            copies.entry(handle.id()).or_insert_with(|| copy(mesh, |_| {})).clone()?
        };
        let material = self.painted.get(entity).ok();
        let material = material.and_then(|material| self.materials.as_ref()?.get(material));
        let color = material.map_or(Color::WHITE, |material| material.base_color);
        let color = color.to_srgba().to_u8_array_no_alpha();
        let parts = parts.into_iter().map(|part| part.with_color(color)).collect();
        Some((parts, skin.unwrap_or(pose.affine())))
    }
}

fn copy(mesh: &Mesh, pose: impl FnOnce(&mut [Vec3])) -> Option<Vec<Part>> {
    let positions = mesh.try_attribute(Mesh::ATTRIBUTE_POSITION).ok()?.as_float3()?;
    let mut positions: Vec<Vec3> = positions.iter().copied().map(Vec3::from).collect();
    pose(&mut positions);
    let indices: Vec<u32> = match mesh.try_indices_option().ok()? {
        Some(indices) => indices.iter().map(|index| index as u32).collect(),
        None => (0..positions.len() as u32).collect(),
    };
    // An index beyond the vertices restarts a strip.
    let exists = |index: &u32| (*index as usize) < positions.len();
    let line = |indices: &[u32]| {
        let point = |&index: &u32| positions.get(index as usize).copied().unwrap_or(Vec3::NAN);
        Part::polyline(indices.iter().map(point).collect::<Vec<_>>())
    };
    Some(match mesh.primitive_topology() {
        PrimitiveTopology::TriangleList => {
            vec![Part::triangles(positions, indices.as_chunks::<3>().0)]
        }
        PrimitiveTopology::TriangleStrip => {
            let triangles =
                indices.array_windows::<3>().filter(|triangle| triangle.iter().all(exists));
            vec![Part::triangles(&positions[..], triangles.copied().collect::<Vec<_>>())]
        }
        PrimitiveTopology::LineList => indices.chunks_exact(2).map(line).collect(),
        PrimitiveTopology::LineStrip => indices.split(|index| !exists(index)).map(line).collect(),
        PrimitiveTopology::PointList => return None,
    })
}
