//! A mesh's vertices where its morph targets and its skin put them, as Bevy's shaders do.

use bevy::{
    ecs::system::SystemParam,
    math::Affine3A,
    mesh::{
        VertexAttributeValues::{Float32x4, Uint16x4},
        morph::{MeshMorphWeights, MorphWeights},
        skinning::{SkinnedMesh, SkinnedMeshInverseBindposes},
    },
    prelude::*,
};

/// The skins and morph weights of meshes in this frame.
#[derive(SystemParam)]
pub(crate) struct Poses<'w, 's> {
    morphs: Query<'w, 's, &'static MeshMorphWeights>,
    shared_weights: Query<'w, 's, &'static MorphWeights>,
    skins: Query<'w, 's, &'static SkinnedMesh>,
    joints: Query<'w, 's, &'static GlobalTransform>,
    bindposes: Option<Res<'w, Assets<SkinnedMeshInverseBindposes>>>,
}

impl Poses<'_, '_> {
    /// Whether this entity's vertices may differ from its mesh's.
    pub fn has(&self, entity: Entity) -> bool {
        self.morphs.contains(entity) || self.skins.contains(entity)
    }

    /// Moves `positions`. If a skin has done so, it returns what then takes them to the world, in place
    /// of the entity's own transform. `vertex` gives the mesh's number for each position.
    pub fn apply(
        &self,
        entity: Entity,
        mesh: &Mesh,
        positions: &mut [Vec3],
        vertex: impl Fn(usize) -> usize,
    ) -> Option<Affine3A> {
        let count = mesh.try_attribute(Mesh::ATTRIBUTE_POSITION).ok()?.as_float3()?.len();
        let targets = mesh.try_morph_targets().map_or(&[][..], Vec::as_slice);
        let weights = match self.morphs.get(entity) {
            Ok(MeshMorphWeights::Value { weights }) => weights,
            Ok(MeshMorphWeights::Reference(owner)) => {
                self.shared_weights.get(*owner).map_or(&[][..], MorphWeights::weights)
            }
            Err(_) => &[],
        };
        for (target, weight) in targets.chunks_exact(count.max(1)).zip(weights) {
            for (i, at) in positions.iter_mut().enumerate() {
                *at += target.get(vertex(i)).map_or(Vec3::ZERO, |by| by.position * weight);
            }
        }

        let skin = self.skins.get(entity).ok()?;
        let inverses = self.bindposes.as_ref()?.get(&skin.inverse_bindposes)?;
        let attributes = [Mesh::ATTRIBUTE_JOINT_INDEX, Mesh::ATTRIBUTE_JOINT_WEIGHT];
        let [Ok(Uint16x4(numbers)), Ok(Float32x4(weights))] =
            attributes.map(|attribute| mesh.try_attribute(attribute))
        else {
            return None;
        };
        // Far from the world's origin, a small mesh would lose its shape to rounding.
        let origin = self.joints.get(*skin.joints.first()?).ok()?.translation();
        let matrix = |(&joint, inverse): (&Entity, &Mat4)| {
            let pose = self.joints.get(joint).ok()?.affine();
            Some(Affine3A::from_translation(-origin) * pose * Affine3A::from_mat4(*inverse))
        };
        let matrices: Vec<_> = skin.joints.iter().zip(inverses.iter()).map(matrix).collect();
        for (i, at) in positions.iter_mut().enumerate() {
            let Some((numbers, weights)) = numbers.get(vertex(i)).zip(weights.get(vertex(i)))
            else {
                continue;
            };
            let moved = numbers.iter().zip(weights).filter_map(|(&number, weight)| {
                Some(matrices.get(usize::from(number))?.as_ref()?.transform_point3(*at) * weight)
            });
            *at = moved.sum();
        }
        Some(Affine3A::from_translation(origin))
    }
}
