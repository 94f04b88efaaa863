//! What a model has, for programs that list it or draw it in another way.

use gltf::camera::Projection;
use phigs_view::{ViewSpec, glam::*};

use super::{Model, motion::Motion, texture::to_srgb};

/// One of a model's nodes.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ModelNode {
    /// The name by which a [`Bake`](crate::Bake) finds it.
    pub name: String,
    /// How many nodes are above it.
    pub depth: usize,
    /// How many triangles its own mesh has.
    pub triangles: usize,
}

/// One primitive of a model, in a pose.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PosedMesh {
    /// The names of its mesh and its material, as Bevy joins them.
    pub name: String,
    /// Its vertices, in the model's space.
    pub positions: Vec<Vec3>,
    /// The corners of each triangle.
    pub triangles: Vec<[u32; 3]>,
    /// The vertices along each line.
    pub lines: Vec<Vec<u32>>,
    /// Its material's base colour, in sRGB.
    pub color: [u8; 3],
    /// The colour of each triangle, with its textures and its vertices' colours. Only
    /// [`Model::colored_meshes`] gives any.
    pub triangle_colors: Vec<[u8; 3]>,
}

impl Model {
    /// The nodes of its scene. Each is followed by all that is under it.
    #[must_use]
    pub fn nodes(&self) -> Vec<ModelNode> {
        let names = self.skeleton.names();
        let (mut depths, mut triangles) = (vec![0; names.len()], vec![0; names.len()]);
        self.instances().for_each(|(node, shape)| triangles[node] += shape.triangles.len());
        let node = |(node, parent): (usize, Option<usize>)| {
            depths[node] = parent.map_or(0, |parent| depths[parent] + 1);
            ModelNode { name: names[node].into(), depth: depths[node], triangles: triangles[node] }
        };
        self.skeleton.hierarchy().map(node).collect()
    }

    /// Its meshes, at a moment as for [`bounds`](Self::bounds).
    #[must_use]
    pub fn meshes(&self, moment: Option<(usize, f32)>) -> Vec<PosedMesh> {
        let pose = self.pose(moment);
        let meshes = self.instances().map(|(node, shape)| {
            let [color @ .., _] = to_srgb(self.materials[shape.material].color);
            PosedMesh {
                name: shape.name.clone(),
                positions: self.place(node, shape, &pose, false).positions,
                triangles: shape.triangles.clone(),
                lines: shape.lines.clone(),
                color,
                triangle_colors: Vec::new(),
            }
        });
        meshes.collect()
    }

    /// Whether each animation ends in its first pose, once any [travel](Self::travels) is taken out.
    #[must_use]
    pub fn loops(&self) -> Vec<bool> {
        let motion = Motion::new(self);
        self.clips.iter().map(|clip| motion.loops(clip, motion.root(clip))).collect()
    }

    /// How far each animation carries the model along the ground.
    #[must_use]
    pub fn travels(&self) -> Vec<Vec3> {
        let motion = Motion::new(self);
        self.clips
            .iter()
            .map(|clip| motion.root(clip).map_or(Vec3::ZERO, |root| root.travel))
            .collect()
    }

    /// The name and the view of each of its cameras, at a moment as for [`bounds`](Self::bounds). A view
    /// is as invalid as its camera.
    #[must_use]
    pub fn cameras(&self, moment: Option<(usize, f32)>) -> Vec<(String, ViewSpec)> {
        let pose = self.pose(moment);
        let middle = self.bounds(moment).map_or(Vec3::ZERO, |[min, max]| min.midpoint(max));
        let in_scene = self.document.nodes().filter(|node| self.skeleton.has(node.index()));
        let cameras = in_scene.filter_map(|node| Some((node.camera()?, node)));
        let named = |(number, (camera, node)): (usize, (gltf::Camera, gltf::Node))| {
            let name = node.name().or(camera.name()).map_or(format!("camera {number}"), Into::into);
            (name, view_of(&camera, pose.world[node.index()], middle))
        };
        cameras.enumerate().map(named).collect()
    }
}

/// The view plane goes through `subject`, so that an orbit turns about the model.
fn view_of(camera: &gltf::Camera, pose: Affine3A, subject: Vec3) -> ViewSpec {
    let (eye, back) = (Vec3::from(pose.translation), Vec3::from(pose.z_axis).normalize_or_zero());
    let reach = |near: f32| (eye - subject).dot(back).max(2.0 * near).max(1e-3);
    let (view, half, near, far) = match camera.projection() {
        Projection::Orthographic(lens) => {
            let half = vec2(lens.xmag(), lens.ymag()).abs();
            (ViewSpec::parallel(), half, lens.znear(), Some(lens.zfar()))
        }
        Projection::Perspective(lens) => {
            let half = vec2(lens.aspect_ratio().unwrap_or(1.0), 1.0) * (lens.yfov() / 2.0).tan();
            (ViewSpec::perspective(), half * reach(lens.znear()), lens.znear(), lens.zfar())
        }
    };
    let distance = reach(near);
    let view = view
        .with_vrp(eye - back * distance)
        .with_vpn(back)
        .with_vup(pose.y_axis.into())
        .with_prp(Vec3::Z * distance)
        .with_window(-half.x, half.x, -half.y, half.y)
        .with_front(distance - near);
    far.map_or(view, |far| view.with_back(distance - far))
}
