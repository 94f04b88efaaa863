//! A primitive's vertices, at rest and posed.

use gltf::mesh::Mode;
use phigs_view::glam::*;

/// An attribute that it lacks is empty.
pub(crate) struct Shape {
    positions: Vec<Vec3>,
    normals: Vec<Vec3>,
    pub uvs: [Vec<Vec2>; 2],
    pub colors: Vec<Vec4>,
    joints: Vec<([u16; 4], [f32; 4])>,
    /// What each morph target adds to the positions and to the normals.
    targets: Vec<[Vec<Vec3>; 2]>,
    /// There are none for points and lines.
    pub triangles: Vec<[u32; 3]>,
    /// The vertices along each of its lines.
    pub lines: Vec<Vec<u32>>,
    pub material: Option<usize>,
    /// The name that Bevy gives its entity.
    pub name: String,
}

/// A shape in the model's space.
pub(crate) struct Placed<'a> {
    pub shape: &'a Shape,
    pub positions: Vec<Vec3>,
    pub normals: Vec<Vec3>,
    /// Whether its front faces are wound clockwise.
    pub is_mirrored: bool,
}

fn all<T: From<A>, A>(values: Option<impl Iterator<Item = A>>) -> Vec<T> {
    values.into_iter().flatten().map(T::from).collect()
}

pub(super) fn of(mesh: &gltf::Mesh, data: &[u8]) -> Vec<Shape> {
    let shape = |primitive: gltf::Primitive| {
        let reader = primitive.reader(|_| Some(data));
        let positions: Vec<Vec3> = all(reader.read_positions());
        let indices: Vec<u32> = match reader.read_indices() {
            Some(indices) => indices.into_u32().collect(),
            None => (0..positions.len() as u32).collect(),
        };
        let in_turn =
            |(at, &[a, b, c]): (usize, &[u32; 3])| if at % 2 == 0 { [a, b, c] } else { [b, a, c] };
        let skin = reader.read_joints(0).zip(reader.read_weights(0));
        Shape {
            positions,
            normals: all(reader.read_normals()),
            uvs: [0, 1].map(|set| all(reader.read_tex_coords(set).map(|uvs| uvs.into_f32()))),
            colors: all(reader.read_colors(0).map(|colors| colors.into_rgba_f32())),
            joints: all(skin.map(|(joints, weights)| joints.into_u16().zip(weights.into_f32()))),
            targets: reader.read_morph_targets().map(|(at, way, _)| [all(at), all(way)]).collect(),
            triangles: match primitive.mode() {
                Mode::Triangles => indices.as_chunks().0.into(),
                Mode::TriangleStrip => {
                    indices.array_windows::<3>().enumerate().map(in_turn).collect()
                }
                _ => Vec::new(),
            },
            lines: match primitive.mode() {
                Mode::Lines => indices.chunks_exact(2).map(Vec::from).collect(),
                Mode::LineStrip => vec![indices],
                _ => Vec::new(),
            },
            material: primitive.material().index(),
            name: match (mesh.name().unwrap_or("Mesh"), primitive.material().name()) {
                (mesh, Some(material)) => format!("{mesh}.{material}"),
                (mesh, None) => mesh.into(),
            },
        }
    };
    mesh.primitives().map(shape).collect()
}

impl Shape {
    /// What counts towards the size of a job.
    pub fn size(&self) -> usize {
        self.triangles.len().max(self.positions.len() / 3)
    }

    /// For each vertex, the number of the joint that weighs most on it, if it is skinned.
    pub fn main_joints(&self) -> impl Iterator<Item = Option<usize>> {
        let heaviest = |(numbers, weights): &([u16; 4], [f32; 4])| {
            numbers[Vec4::from(*weights).max_position()].into()
        };
        (0..self.positions.len()).map(move |vertex| self.joints.get(vertex).map(heaviest))
    }

    /// A skin takes the place of the node's own transform.
    pub(super) fn placed(
        &self,
        node: Affine3A,
        joints: &[Affine3A],
        weights: &[f32],
        with_normals: bool,
    ) -> Placed<'_> {
        let normals = if with_normals { self.normals.clone() } else { Vec::new() };
        let mut vertices = [self.positions.clone(), normals];
        for (target, &weight) in self.targets.iter().zip(weights).filter(|(_, w)| **w != 0.0) {
            for (values, offsets) in vertices.iter_mut().zip(target) {
                values
                    .iter_mut()
                    .zip(offsets)
                    .for_each(|(value, offset)| *value += *offset * weight);
            }
        }
        let [mut positions, mut normals] = vertices;
        let turn = |matrix: Affine3A| matrix.matrix3.inverse().transpose();
        let rigid_turn = turn(node);
        for (at, position) in positions.iter_mut().enumerate() {
            let skin = self.joints.get(at).filter(|_| !joints.is_empty());
            let blended = skin.map(|skin| blend(skin, joints));
            *position = blended.unwrap_or(node).transform_point3(*position);
            if let Some(normal) = normals.get_mut(at) {
                *normal = (blended.map_or(rigid_turn, turn) * *normal).normalize_or_zero();
            }
        }
        Placed { shape: self, positions, normals, is_mirrored: node.matrix3.determinant() < 0.0 }
    }
}

fn blend((numbers, weights): &([u16; 4], [f32; 4]), joints: &[Affine3A]) -> Affine3A {
    let mut sum = Affine3A::ZERO;
    for (&number, &weight) in numbers.iter().zip(weights) {
        if let Some(joint) = joints.get(usize::from(number)) {
            sum.matrix3 += joint.matrix3 * weight;
            sum.translation += joint.translation * weight;
        }
    }
    sum
}
