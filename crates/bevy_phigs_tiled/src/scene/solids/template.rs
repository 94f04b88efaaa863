//! The triangles of a tile or of a block's face, which every cell that has it shares.

use std::collections::BTreeSet;

use bevy::{math::I8Vec4, prelude::*};

use crate::scene::vertices::{self, Normal};

/// A corner that is less than this many units up lies on the ground.
const ON_GROUND: f32 = 0.01;

/// A tile's triangles, measured from the point on the ground at its anchor.
pub(in crate::scene) struct Template {
    pub positions: Vec<Vec3>,
    pub normals: Vec<Normal>,
    /// From the corner of the tile's frame in the atlas.
    pub texels: Vec<Vec2>,
    pub indices: Vec<u32>,
    /// The rectangle round its picture, in x and z.
    pub footprint: Rect,
}

impl Template {
    /// What each copy of it takes in a mesh.
    pub fn bytes(&self) -> usize {
        self.positions.len() * size_of::<(Vec3, Normal, Vec2)>()
            + self.indices.len() * size_of::<u16>()
    }

    /// Makes the thin strips of a box's picture that lie on the ground share their corners with the sides that face the
    /// viewer. That saves vertices, and lights the strips much as the sides are.
    pub fn weld_strips(&mut self, toward: Vec3) {
        let Self { positions, normals, indices, .. } = self;
        let up = vertices::normal(Vec3::Y);
        let faces_viewer = |it: usize| I8Vec4::from(normals[it]).xyz().as_vec3().dot(toward) > 0.0;
        for index in indices {
            let own = *index as usize;
            if normals[own] == up && positions[own].y < ON_GROUND {
                let is_same = |&it: &usize| {
                    faces_viewer(it) && positions[it].abs_diff_eq(positions[own], 1e-4)
                };
                let same = (0..positions.len()).filter(is_same);
                *index = same.min_by_key(|&it| normals[it] == up).unwrap_or(own) as u32;
            }
        }
    }

    /// The same without the vertices that no triangle has. Only a raised tile keeps the faces underneath it.
    pub fn reduced(self, is_raised: bool) -> Self {
        let (down, used) =
            (vertices::normal(Vec3::NEG_Y), self.indices.iter().map(|&it| it as usize));
        let used = Vec::from_iter(used.filter(|&it| is_raised || self.normals[it] != down));
        let kept = Vec::from_iter(BTreeSet::from_iter(used.iter().copied()));
        Self {
            positions: kept.iter().map(|&it| self.positions[it]).collect(),
            normals: kept.iter().map(|&it| self.normals[it]).collect(),
            texels: kept.iter().map(|&it| self.texels[it]).collect(),
            indices: used.iter().map(|old| kept.partition_point(|it| it < old) as u32).collect(),
            footprint: self.footprint,
        }
    }
}
