//! Reading a glTF file.
//!
//! [`container`] gathers the file's parts into one buffer, [`images`] takes out the textures that
//! cannot be used, and [`check`] refuses whatever would make a reader panic. [`skeleton`], [`clip`] and
//! [`shape`] then hold what baking needs.

mod check;
mod clip;
mod container;
mod contents;
mod images;
mod shape;
mod skeleton;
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
pub(crate) use self::{clip::Clip, shape::Placed, skeleton::Pose, texture_cache::TextureCache};
use self::{container::Container, shape::Shape, skeleton::Skeleton};
use crate::{ModelError, texture::Texture};

/// What a file is read for. Only drawing needs its textures, and only its animations need no scene.
#[derive(Clone, Copy)]
pub(crate) enum Purpose<'a> {
    Drawing(&'a TextureCache),
    Measuring,
    Animations,
}

/// A glTF file that has been checked, with its buffers and those of its textures that can be read.
pub struct Model {
    pub(crate) path: PathBuf,
    /// Each file that it names, with its own first.
    files: Vec<PathBuf>,
    /// The CRC-32 of all the bytes that were read for it.
    pub(crate) checksum: u32,
    container: Container,
    pub(crate) document: Document,
    /// One for each of its images.
    pub(crate) textures: Vec<Arc<Texture>>,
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
    /// Reads a `.gltf` or `.glb` file, and the files that it names.
    ///
    /// # Errors
    /// If it is damaged, or needs what Bevy cannot load. A bad texture or animation is only a
    /// [warning](Self::warnings).
    pub fn open(path: impl AsRef<Path>) -> Result<Self, ModelError> {
        Self::open_for(path.as_ref(), Purpose::Drawing(&TextureCache::default()))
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
        Self::read_for(path.as_ref(), Purpose::Drawing(&TextureCache::default()), &read)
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
        let mut warnings = check::extensions(&mut container.json)?;
        container.gather_buffers(&beside)?;
        container.fill_empty_accessors();
        let mut textures = Vec::new();
        match purpose {
            Purpose::Drawing(cache) => {
                textures = images::mend(&mut container, &beside, cache, &mut warnings)
            }
            Purpose::Measuring | Purpose::Animations => images::remove(&mut container.json),
        }
        if matches!(purpose, Purpose::Animations)
            && container::objects(&mut container.json, "scenes").count() == 0
        {
            container.json.insert("scenes".into(), json!([{ "nodes": [] }]));
        }
        let document = check::document(&container).or_else(|error| {
            container.json.remove("animations").ok_or(error.clone())?;
            warnings.push(format!("its animations are left out, because {error}"));
            check::document(&container)
        })?;
        let data = &container.data[..];
        let shapes = document.meshes().map(|mesh| shape::of(&mesh, data)).collect();
        let (skeleton, clips) = (Skeleton::new(&document, data), Clip::all(&document, data));
        Ok(Self {
            path: path.into(),
            files,
            checksum: hasher.into_inner().finalize(),
            container,
            document,
            textures,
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
        self.container.to_glb()
    }

    /// Each animation's name, and its length in seconds. No two have the same name.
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
