//! Meshes whose triangles can be read on another thread, and in a later frame.

use std::{
    hash::{Hash, Hasher},
    sync::Arc,
};

use bevy::{math::Affine3A, prelude::*};

use super::{Placed, bounds::Box3, shape::Shape};

/// A rigid mesh, where it was when it was [detached](Placed::detach).
pub(crate) struct Detached {
    pub entity: Entity,
    pub bounds: Box3,
    shape: Arc<Shape>,
    world_from_local: Affine3A,
}

/// A triangle in the world. Its corners run anticlockwise, seen from the front.
#[derive(Clone, Copy)]
pub(crate) struct Triangle {
    pub corners: [Vec3; 3],
    pub mesh: Entity,
    /// The numbers of its vertices in that mesh.
    pub vertices: [u32; 3],
}

impl Triangle {
    /// Its length is twice the triangle's area.
    pub fn normal(&self) -> Vec3 {
        let [a, b, c] = self.corners;
        (b - a).cross(c - a)
    }
}

impl Placed<'_> {
    pub fn detach(&self) -> Detached {
        let (shape, world_from_local) =
            (self.instance.shape.clone(), self.instance.world_from_local);
        Detached { entity: self.entity, bounds: self.instance.bounds, shape, world_from_local }
    }
}

impl Detached {
    /// Adds its triangles that reach into a box to `found`.
    pub fn collect(&self, within: Box3, found: &mut Vec<Triangle>) {
        let Some(triangles) = self.shape.known_triangles().filter(|_| self.bounds.overlaps(within))
        else {
            return;
        };
        let is_mirrored = self.world_from_local.matrix3.determinant() < 0.0;
        let mut add = |[a, b, c]: [u32; 3]| {
            let vertices = if is_mirrored { [a, c, b] } else { [a, b, c] };
            let corners =
                triangles.corners(vertices).map(|it| self.world_from_local.transform_point3(it));
            if Box3::enclosing(corners).overlaps(within) {
                found.push(Triangle { corners, mesh: self.entity, vertices });
            }
        };
        // A tree is worth building only for a mesh that is mostly outside the box.
        if self.bounds.size().xz().cmple(within.size().xz()).all() {
            triangles.list().iter().copied().for_each(add);
        } else {
            let planes_to_local = Mat4::from(self.world_from_local).transpose();
            triangles.visit(&within.planes().map(|plane| planes_to_local * plane), &mut add);
        }
    }

    /// Feeds its identity and its shape to a hasher, but not its place.
    pub fn hash_shape(&self, hasher: &mut impl Hasher) {
        (self.entity, Arc::as_ptr(&self.shape)).hash(hasher);
    }
}

#[cfg(test)]
pub(crate) mod tests {
    use super::*;

    /// The triangles of the box between two corners.
    pub fn cuboid(min: Vec3, max: Vec3) -> Vec<Triangle> {
        let mesh = Mesh::from(Cuboid::from_corners(min, max)).translated_by(min.midpoint(max));
        let corners = mesh.triangles().unwrap().map(|it| it.vertices);
        corners
            .map(|corners| Triangle { corners, mesh: Entity::PLACEHOLDER, vertices: [0; 3] })
            .collect()
    }
}
