//! Reading a glTF file.
//!
//! [`container`] gathers the file's parts into one buffer, [`images`] takes out the textures that
//! cannot be used, and [`check`] refuses whatever would make a reader panic. [`skeleton`] and [`shape`]
//! then hold what baking needs.

mod check;
mod container;
mod images;
mod shape;
mod skeleton;

use std::{
    fmt, fs, io,
    path::{Path, PathBuf},
};

use gltf::{Document, camera::Projection};
use image::RgbaImage;
use phigs_view::{ViewSpec, glam::*};

pub(crate) use self::shape::Placed;
use self::{container::Container, shape::Shape, skeleton::Skeleton};
use crate::ModelError;

/// An animation's number and a time in it, in seconds, or `None` for the rest pose.
pub(crate) type Moment = Option<(usize, f32)>;

/// A glTF file that has been checked, with its buffers and those of its textures that can be read.
pub struct Model {
    pub(crate) path: PathBuf,
    container: Container,
    pub(crate) document: Document,
    pub(crate) images: Vec<RgbaImage>,
    skeleton: Skeleton,
    /// Each mesh's primitives.
    shapes: Vec<Vec<Shape>>,
    warnings: Vec<String>,
}

impl fmt::Debug for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Model").field(&self.path).finish()
    }
}

impl Model {
    /// Reads a `.gltf` or `.glb` file, and the files that it names.
    ///
    /// # Errors
    /// If it is damaged, or needs what Bevy cannot load. A bad texture or animation is only a
    /// [warning](Self::warnings).
    pub fn open(path: impl AsRef<Path>) -> Result<Self, ModelError> {
        // A device or a pipe might never end.
        Self::read(path, |path| match fs::metadata(path)?.is_file() {
            true => fs::read(path),
            false => Err(io::Error::other("it is not an ordinary file")),
        })
    }

    /// The same, with every file's bytes taken from `read`.
    ///
    /// # Errors
    /// As for [`open`](Self::open).
    pub fn read(
        path: impl AsRef<Path>,
        read: impl Fn(&Path) -> io::Result<Vec<u8>>,
    ) -> Result<Self, ModelError> {
        let path = path.as_ref();
        let bytes = read(path).map_err(|error| {
            ModelError::new(format!("it cannot be read ({error})"), "name a .gltf or .glb file")
        })?;
        let beside = |name: &str| read(&path.with_file_name(name));
        let mut container = Container::parse(&bytes)?;
        let mut warnings = check::extensions(&mut container.json)?;
        container.gather_buffers(&beside)?;
        let images = images::mend(&mut container, &beside, &mut warnings);
        let document = check::document(&container).or_else(|error| {
            container.json.remove("animations").ok_or(error.clone())?;
            warnings.push(format!("its animations are left out, because {error}"));
            check::document(&container)
        })?;
        let data = &container.data[..];
        let shapes = document.meshes().map(|mesh| shape::of(&mesh, data)).collect();
        let skeleton = Skeleton::new(&document, data);
        Ok(Self { path: path.into(), container, document, images, skeleton, shapes, warnings })
    }

    /// What has been left out, and why.
    #[must_use]
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The model as one `.glb` file that Bevy can load.
    #[must_use]
    pub fn to_glb(&self) -> Vec<u8> {
        self.container.to_glb()
    }

    /// Each animation's name, and its length in seconds. No two have the same name.
    pub fn animations(&self) -> impl ExactSizeIterator<Item = (&str, f32)> {
        self.skeleton.clips.iter().map(|clip| (clip.name.as_str(), clip.seconds))
    }

    /// Opposite corners of the box round its meshes, at rest or so many seconds into the animation with
    /// that number. `None` if it has no vertex.
    #[must_use]
    pub fn bounds(&self, moment: Option<(usize, f32)>) -> Option<[Vec3; 2]> {
        let points = self.posed(moment).flat_map(|placed| placed.positions);
        let boxes = points.filter(|point| point.is_finite()).map(|point| [point; 2]);
        boxes.reduce(|[min, max], [point, _]| [min.min(point), max.max(point)])
    }

    /// The name and the view of each of its cameras, at a moment as for [`bounds`](Self::bounds). A view
    /// is as invalid as its camera.
    #[must_use]
    pub fn cameras(&self, moment: Option<(usize, f32)>) -> Vec<(String, ViewSpec)> {
        let pose = self.skeleton.pose(moment);
        let middle = self.bounds(moment).map_or(Vec3::ZERO, |[min, max]| min.midpoint(max));
        let in_scene = self.document.nodes().filter(|node| self.skeleton.has(node.index()));
        let cameras = in_scene.filter_map(|node| Some((node.camera()?, node)));
        let named = |(number, (camera, node)): (usize, (gltf::Camera, gltf::Node))| {
            let name = node.name().or(camera.name()).map_or(format!("camera {number}"), Into::into);
            (name, view_of(&camera, pose.world[node.index()], middle))
        };
        cameras.enumerate().map(named).collect()
    }

    pub(crate) fn posed(&self, moment: Moment) -> impl Iterator<Item = Placed<'_>> {
        let pose = self.skeleton.pose(moment);
        self.instances().map(move |(node, shape)| {
            let joints = self.skeleton.joints(node, &pose);
            shape.placed(pose.world[node], &joints, &pose.weights[node])
        })
    }

    /// Each primitive in the scene, with its node.
    pub(crate) fn instances(&self) -> impl Iterator<Item = (usize, &Shape)> {
        let of =
            |(node, mesh): (usize, usize)| self.shapes[mesh].iter().map(move |one| (node, one));
        self.skeleton.meshes().flat_map(of)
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
