//! Reading a glTF file.
//!
//! [`container`] gathers the file's parts into one buffer, [`convert`] rewrites its extensions as plain glTF,
//! [`images`] takes out the textures that cannot be used, and [`check`] takes out or refuses whatever would make
//! a reader panic. [`skeleton`], [`clip`], [`shape`] and [`materials`] then hold what baking needs.

mod accessor;
mod check;
mod clip;
mod container;
mod contents;
mod convert;
mod draco;
mod face_colors;
mod images;
pub(crate) mod material;
mod materials;
pub(crate) mod motion;
mod shape;
mod skeleton;
pub(crate) mod texture;
mod texture_cache;
mod unsupported;

use std::{
    cell::RefCell,
    fmt, io,
    path::{Path, PathBuf},
    sync::Arc,
};

use gltf::Document;
use phigs_view::{files, glam::*};
use serde_json::json;

pub use self::contents::{ModelNode, PosedMesh};
pub(crate) use self::{
    clip::Clip, images::EncodedImage, shape::Placed, skeleton::Pose, texture_cache::TextureCache,
};
use self::{container::Container, material::Material, shape::Shape, skeleton::Skeleton};
use crate::ModelError;

/// What a file is read for. Only drawing needs its textures, and only its animations need no scene.
#[derive(Clone, Copy)]
pub(crate) enum Purpose {
    Drawing,
    Measuring,
    Animations,
}

/// A glTF file that has been checked, with its buffers and those of its textures that can be read.
#[derive(Clone)]
pub struct Model {
    pub(crate) path: PathBuf,
    /// Each file that it names, with its own first.
    files: Vec<PathBuf>,
    /// The CRC-32 of all the bytes that were read for it.
    pub(crate) checksum: u32,
    container: Container,
    pub(crate) document: Document,
    /// Those of its images that can be used.
    images: Vec<Option<Arc<EncodedImage>>>,
    materials: Vec<Material>,
    /// The number of the scene that `skeleton` has.
    scene: usize,
    pub(crate) skeleton: Skeleton,
    pub(crate) clips: Vec<Clip>,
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
    /// The largest [`size`](Self::size) that can be baked.
    pub const MAX_SIZE: usize = 5_000_000;

    /// Reads a `.gltf` or `.glb` file, and the files that it names.
    ///
    /// # Errors
    /// If it is damaged, or needs an unknown extension. A bad texture, primitive or animation is only a
    /// [warning](Self::warnings).
    pub fn open(path: impl AsRef<Path>) -> Result<Self, ModelError> {
        Self::open_for(path.as_ref(), Purpose::Drawing)
    }

    pub(crate) fn open_for(path: &Path, purpose: Purpose) -> Result<Self, ModelError> {
        Self::read_for(path, purpose, &files::read_ordinary)
    }

    /// The same, with every file's bytes taken from `read`.
    ///
    /// # Errors
    /// As for [`open`](Self::open).
    pub fn read(
        path: impl AsRef<Path>,
        read: impl Fn(&Path) -> io::Result<Vec<u8>>,
    ) -> Result<Self, ModelError> {
        Self::read_for(path.as_ref(), Purpose::Drawing, &read)
    }

    fn read_for(
        path: &Path,
        purpose: Purpose,
        read: &dyn Fn(&Path) -> io::Result<Vec<u8>>,
    ) -> Result<Self, ModelError> {
        let hasher = RefCell::new(crc32fast::Hasher::new());
        let read = |path: &Path| read(path).inspect(|bytes| hasher.borrow_mut().update(bytes));
        let bytes = read(path).map_err(|error| {
            ModelError::new(format!("it cannot be read ({error})"), "name a .gltf or .glb file")
        })?;
        let beside = |name: &str| read(&path.with_file_name(name));
        let mut container = Container::parse(&bytes)?;
        let named = container.file_names().into_iter().map(|name| path.with_file_name(name));
        let files = [path.into()].into_iter().chain(named).collect();
        check::extensions(&mut container.json)?;
        container.gather_buffers(&beside)?;
        convert::to_plain_gltf(&mut container)?;
        container.fill_empty_accessors();
        let (mut images, mut warnings) = (Vec::new(), Vec::new());
        match purpose {
            Purpose::Drawing => images = images::read(&mut container, &beside, &mut warnings),
            Purpose::Measuring | Purpose::Animations => images::remove(&mut container.json),
        }
        if matches!(purpose, Purpose::Animations)
            && container::objects(&mut container.json, "scenes").count() == 0
        {
            container.json.insert("scenes".into(), json!([{ "nodes": [] }]));
        }
        let document = check::document(&mut container, &mut warnings)?;
        let (data, scene) =
            (&container.data[..], document.default_scene().map_or(0, |it| it.index()));
        let (skeleton, clips) = (Skeleton::new(&document, scene, data), Clip::all(&document, data));
        let shapes = shape::all(&container);
        Ok(Self {
            path: path.into(),
            files,
            checksum: hasher.into_inner().finalize(),
            materials: materials::all(&container.json, &images),
            container,
            document,
            images,
            scene,
            skeleton,
            clips,
            shapes,
            warnings,
        })
    }

    /// The model's own file, and the buffers and images that it names.
    #[must_use]
    pub fn files(&self) -> &[PathBuf] {
        &self.files
    }

    /// What has been left out, and why.
    #[must_use]
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// What else a bake leaves out or draws in another way than the file asks.
    #[must_use]
    pub fn bake_warnings(&self) -> Vec<String> {
        unsupported::warnings(&self.container.json)
    }

    /// The model as one `.glb` file that Bevy can load.
    #[must_use]
    pub fn to_glb(&self) -> Vec<u8> {
        let mut file = self.container.clone();
        images::embed(&mut file, &self.images);
        file.json.insert("scene".into(), self.scene.into());
        file.to_glb()
    }

    /// The name of each of its scenes. One that has none is called by its number.
    #[must_use]
    pub fn scenes(&self) -> Vec<String> {
        let name = |scene: gltf::Scene| {
            scene
                .name()
                .filter(|name| !name.is_empty())
                .map_or(scene.index().to_string(), Into::into)
        };
        self.document.scenes().map(name).collect()
    }

    /// The place in [`scenes`](Self::scenes) of the one that it shows. At first that is the file's choice.
    #[must_use]
    pub const fn scene(&self) -> usize {
        self.scene
    }

    /// Shows another of its [`scenes`](Self::scenes). A number that it lacks shows nothing.
    pub fn set_scene(&mut self, scene: usize) {
        (self.scene, self.skeleton) =
            (scene, Skeleton::new(&self.document, scene, &self.container.data));
    }

    /// Adds another model's meshes under a node, in a new node that has the name of the other's file.
    pub(crate) fn attach(&mut self, other: &Self, node: usize, pose: Affine3A) {
        let name = other.path.file_stem().unwrap_or_default().to_string_lossy();
        self.skeleton.attach(&other.skeleton, node, &name, pose, self.shapes.len());
        let mut shapes = other.shapes.clone();
        shapes.iter_mut().flatten().for_each(|shape| shape.material += self.materials.len());
        self.shapes.extend(shapes);
        self.materials.extend_from_slice(&other.materials);
        self.files.extend_from_slice(&other.files);
        let warnings = [other.warnings.clone(), other.bake_warnings()].concat();
        self.warnings
            .extend(warnings.iter().map(|one| format!("in {}, {one}", other.path.display())));
    }

    /// How many triangles its scene has, counting every instance. Three points or three vertices of a line
    /// count as one.
    #[must_use]
    pub fn size(&self) -> usize {
        let sizes: Vec<usize> =
            self.shapes.iter().map(|mesh| mesh.iter().map(Shape::size).sum()).collect();
        self.skeleton.meshes().map(|(_, mesh)| sizes[mesh]).sum()
    }

    /// Each animation's name, and its length in seconds from its first key. No two have the same name.
    pub fn animations(&self) -> impl ExactSizeIterator<Item = (&str, f32)> {
        self.clips.iter().map(|clip| (clip.name.as_str(), clip.seconds))
    }

    /// Opposite corners of the box round its meshes, at rest or so many seconds into the animation with
    /// that number. `None` if it has no vertex.
    #[must_use]
    pub fn bounds(&self, moment: Option<(usize, f32)>) -> Option<[Vec3; 2]> {
        let pose = self.pose(moment);
        let boxes = self.points(&pose).filter(|point| point.is_finite()).map(|point| [point; 2]);
        boxes.reduce(|[min, max], [point, _]| [min.min(point), max.max(point)])
    }

    /// The pose so many seconds into the animation with that number, or at rest.
    fn pose(&self, moment: Option<(usize, f32)>) -> Pose {
        self.skeleton
            .pose(moment.and_then(|(clip, seconds)| Some((self.clips.get(clip)?, seconds))))
    }

    /// Every vertex in a pose.
    pub(crate) fn points(&self, pose: &Pose) -> impl Iterator<Item = Vec3> {
        self.instances().flat_map(|(node, shape)| self.place(node, shape, pose, false).positions)
    }

    pub(crate) fn place<'a>(
        &self,
        node: usize,
        shape: &'a Shape,
        pose: &Pose,
        with_normals: bool,
    ) -> Placed<'a> {
        shape.placed(
            pose.world[node],
            &self.skeleton.joints(node, pose),
            &pose.weights[node],
            with_normals,
        )
    }

    /// Each primitive in the scene, with its node.
    pub(crate) fn instances(&self) -> impl Iterator<Item = (usize, &Shape)> {
        let of =
            |(node, mesh): (usize, usize)| self.shapes[mesh].iter().map(move |one| (node, one));
        self.skeleton.meshes().flat_map(of)
    }
}
