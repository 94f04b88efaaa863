//! From Bevy's meshes to a drawing's parts.

use bevy::{
    camera::visibility::RenderLayers, ecs::system::SystemParam, mesh::PrimitiveTopology,
    platform::collections::HashMap, prelude::*,
};
use phigs_drawing::Part;

use crate::{PhigsView, look::Double};

#[derive(SystemParam)]
pub(super) struct Meshes<'w, 's> {
    instances: Query<
        'w,
        's,
        (
            Entity,
            &'static Mesh3d,
            &'static GlobalTransform,
            Option<&'static InheritedVisibility>,
            Option<&'static MeshMaterial3d<StandardMaterial>>,
        ),
        Without<Double>,
    >,
    layers: Query<'w, 's, &'static RenderLayers>,
    names: Query<'w, 's, &'static Name>,
    parents: Query<'w, 's, &'static ChildOf>,
    meshes: Option<Res<'w, Assets<Mesh>>>,
    materials: Option<Res<'w, Assets<StandardMaterial>>>,
}

impl Meshes<'_, '_> {
    /// The parts, in the space of the camera's view, and how many meshes could not be read. Each
    /// mesh is copied once, however many instances it has.
    pub fn seen_by(&self, camera: Entity, shown: &PhigsView) -> (Vec<Part>, usize) {
        let layers = |entity| self.layers.get(entity).unwrap_or_default();
        let parent_from_world = shown.world_from_parent.inverse();
        let (mut copies, mut parts, mut unread) = (HashMap::new(), Vec::new(), 0);
        for (entity, mesh, pose, visibility, material) in &self.instances {
            if visibility.is_some_and(|visible| !visible.get())
                || !layers(camera).intersects(layers(entity))
            {
                continue;
            }
            let copy =
                copies.entry(mesh.id()).or_insert_with(|| copy(self.meshes.as_ref()?.get(mesh)?));
            unread += usize::from(copy.is_none());
            let mut lineage = std::iter::once(entity).chain(self.parents.iter_ancestors(entity));
            let name =
                lineage.find_map(|entity| self.names.get(entity).ok()).map_or("", Name::as_str);
            let color = material.and_then(|material| self.materials.as_ref()?.get(material));
            let color = color
                .map_or(Color::WHITE, |material| material.base_color)
                .to_srgba()
                .to_u8_array_no_alpha();
            parts.extend(copy.iter().flatten().map(|part| {
                part.clone()
                    .named(name)
                    .with_color(color)
                    .with_transform(parent_from_world * pose.affine())
            }));
        }
        (parts, unread)
    }
}

fn copy(mesh: &Mesh) -> Option<Vec<Part>> {
    let positions = mesh.try_attribute(Mesh::ATTRIBUTE_POSITION).ok()?.as_float3()?;
    let positions: Vec<Vec3> = positions.iter().copied().map(Vec3::from).collect();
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
