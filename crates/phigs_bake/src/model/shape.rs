//! A primitive's vertices, at rest and posed.

use phigs_view::glam::*;
use serde_json::Value;

use super::container::{Container, index, items};

/// The vertices that a primitive's indices name. An attribute that it lacks is empty.
#[derive(Clone)]
pub(crate) struct Shape {
    positions: Vec<Vec3>,
    normals: Vec<Vec3>,
    tangents: Vec<Vec4>,
    /// One list for each set.
    pub uvs: Vec<Vec<Vec2>>,
    pub colors: Vec<Vec4>,
    /// For each set of four joints, their numbers and their weights at each vertex.
    joints: Vec<Vec<(U16Vec4, Vec4)>>,
    /// What each morph target adds to the positions, the normals and the tangents.
    targets: Vec<[Vec<Vec3>; 3]>,
    /// There are none for points and lines.
    pub triangles: Vec<[u32; 3]>,
    /// The vertices along each of its lines.
    pub lines: Vec<Vec<u32>>,
    /// Its place in the model's materials.
    pub material: usize,
    /// The name that Bevy gives its entity.
    pub name: String,
}

/// A shape in the model's space.
pub(crate) struct Placed<'a> {
    pub shape: &'a Shape,
    pub positions: Vec<Vec3>,
    pub normals: Vec<Vec3>,
    /// The way in which u grows, and the sign of the bitangent.
    pub tangents: Vec<Vec4>,
    /// Whether its front faces are wound clockwise.
    pub is_mirrored: bool,
}

/// The shapes of each mesh of a file that has been checked. One with no material takes the number after the
/// file's last.
pub(super) fn all(file: &Container) -> Vec<Vec<Shape>> {
    let of_mesh = |mesh: &Value| {
        let name = mesh["name"].as_str().unwrap_or("Mesh");
        items(mesh.get("primitives")).map(|primitive| Shape::new(primitive, name, file)).collect()
    };
    items(file.json.get("meshes")).map(of_mesh).collect()
}

/// Returns the vertices that are used, in their order, and makes `indices` count among those. Primitives may
/// share one list of vertices, of which each uses a few.
fn compact(indices: &mut [u32]) -> Vec<usize> {
    let first = indices.iter().min().map_or(0, |&least| least as usize);
    let end = indices.iter().max().map_or(0, |&most| most as usize + 1);
    if end - first > 8 * indices.len() {
        let mut used: Vec<_> = indices.iter().map(|&index| index as usize).collect();
        used.sort_unstable();
        used.dedup();
        indices
            .iter_mut()
            .for_each(|index| *index = used.partition_point(|&it| it < *index as usize) as u32);
        return used;
    }
    let mut places = vec![0; end - first];
    indices.iter().for_each(|&index| places[index as usize - first] = 1);
    let used: Vec<_> = (first..end).filter(|vertex| places[vertex - first] == 1).collect();
    used.iter().zip(0..).for_each(|(vertex, place)| places[vertex - first] = place);
    indices.iter_mut().for_each(|index| *index = places[*index as usize - first]);
    used
}

impl Shape {
    fn new(primitive: &Value, mesh: &str, file: &Container) -> Self {
        let (attributes, mode) = (&primitive["attributes"], index(&primitive["mode"]).unwrap_or(4));
        let count = || file.elements(&attributes["POSITION"]).map_or(0, |all| all.count as u32);
        let indices = file.elements(&primitive["indices"]);
        let mut indices = indices.map_or_else(|| (0..count()).collect(), |all| all.indices());
        let used = compact(&mut indices);
        // Whole numbers are shares of the largest in all but joints, even where the file does not say so.
        let read = |accessor: &Value, is_normalized: bool| -> Vec<Vec4> {
            let Some(mut all) = file.elements(accessor) else { return Vec::new() };
            all.is_normalized = is_normalized;
            used.iter().map(|&vertex| all.get(vertex)).collect()
        };
        let vectors =
            |accessor: &Value| Vec::from_iter(read(accessor, true).iter().map(|it| it.xyz()));
        let set = |name: &str, number: usize| attributes.get(format!("{name}_{number}"));
        let joints = |number: usize| {
            let numbers = read(set("JOINTS", number)?, false).into_iter().map(|it| it.as_u16vec4());
            Some(numbers.zip(read(set("WEIGHTS", number)?, true)).collect())
        };
        let uvs =
            |number| Some(read(set("TEXCOORD", number)?, true).iter().map(|it| it.xy()).collect());
        let target =
            |target: &Value| ["POSITION", "NORMAL", "TANGENT"].map(|name| vectors(&target[name]));
        let in_turn =
            |(at, &[a, b, c]): (usize, &[u32; 3])| if at % 2 == 0 { [a, b, c] } else { [b, a, c] };
        let materials =
            file.json.get("materials").and_then(Value::as_array).map_or(&[][..], Vec::as_slice);
        let material = index(&primitive["material"]).unwrap_or(materials.len());
        Self {
            positions: vectors(&attributes["POSITION"]),
            normals: vectors(&attributes["NORMAL"]),
            tangents: read(&attributes["TANGENT"], true),
            uvs: (0..).map_while(uvs).collect(),
            colors: read(&attributes["COLOR_0"], true),
            joints: (0..).map_while(joints).collect(),
            targets: items(primitive.get("targets")).map(target).collect(),
            triangles: match mode {
                4 => indices.as_chunks().0.into(),
                5 => indices.array_windows::<3>().enumerate().map(in_turn).collect(),
                _ => Vec::new(),
            },
            lines: match mode {
                1 => indices.chunks_exact(2).map(Vec::from).collect(),
                3 => vec![indices],
                _ => Vec::new(),
            },
            material,
            name: match materials.get(material).and_then(|material| material["name"].as_str()) {
                Some(material) => format!("{mesh}.{material}"),
                None => mesh.into(),
            },
        }
    }

    /// What counts towards the size of a job.
    pub fn size(&self) -> usize {
        self.triangles.len().max(self.positions.len() / 3)
    }

    /// The number and the weight of each joint of a vertex.
    fn joints_of(&self, vertex: usize) -> impl Iterator<Item = (usize, f32)> {
        let sets = self.joints.iter().filter_map(move |set| set.get(vertex));
        sets.flat_map(|(numbers, weights)| {
            numbers.to_array().map(usize::from).into_iter().zip(weights.to_array())
        })
    }

    /// For each vertex, the number of the joint that weighs most on it, if it is skinned.
    pub fn main_joints(&self) -> impl Iterator<Item = Option<usize>> {
        let heavier = |a: (usize, f32), b: (usize, f32)| if b.1 > a.1 { b } else { a };
        (0..self.positions.len()).map(move |vertex| Some(self.joints_of(vertex).reduce(heavier)?.0))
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
        let tangents = self.tangents.iter().take(normals.len()).map(|it| it.xyz()).collect();
        let mut vertices = [self.positions.clone(), normals, tangents];
        for (target, &weight) in self.targets.iter().zip(weights).filter(|(_, w)| **w != 0.0) {
            for (values, offsets) in vertices.iter_mut().zip(target) {
                values
                    .iter_mut()
                    .zip(offsets)
                    .for_each(|(value, offset)| *value += *offset * weight);
            }
        }
        let [mut positions, mut normals, ways] = vertices;
        let turn = |matrix: Affine3A| matrix.matrix3.inverse().transpose();
        let (rigid_turn, is_mirrored) = (turn(node), node.matrix3.determinant() < 0.0);
        let is_skinned = !joints.is_empty() && !self.joints.is_empty();
        let mut tangents = Vec::with_capacity(ways.len());
        for (at, position) in positions.iter_mut().enumerate() {
            let blended = is_skinned.then(|| self.blend(at, joints));
            let matrix = blended.unwrap_or(node);
            *position = matrix.transform_point3(*position);
            if let Some(normal) = normals.get_mut(at) {
                *normal = (blended.map_or(rigid_turn, turn) * *normal).normalize_or_zero();
            }
            if let Some(&way) = ways.get(at) {
                let sign = self.tangents[at].w * matrix.matrix3.determinant().signum();
                tangents.push(matrix.transform_vector3(way).normalize_or_zero().extend(sign));
            }
        }
        Placed { shape: self, positions, normals, tangents, is_mirrored }
    }

    /// The mean of a vertex's joints. Exporters that drop small weights may leave a sum that is not 1.
    fn blend(&self, vertex: usize, joints: &[Affine3A]) -> Affine3A {
        let (mut sum, mut total) = (Affine3A::ZERO, 0.0);
        for (number, weight) in self.joints_of(vertex) {
            if let Some(joint) = joints.get(number).filter(|_| weight != 0.0) {
                sum.matrix3 += joint.matrix3 * weight;
                sum.translation += joint.translation * weight;
                total += weight;
            }
        }
        match total {
            0.999..=1.001 => sum,
            0.0 => joints[0],
            _ => Affine3A { matrix3: sum.matrix3 / total, translation: sum.translation / total },
        }
    }
}
