//! Loading the scene that `--scene` names, and measuring it.

use std::{
    convert::Infallible,
    fmt, io,
    path::{Path, PathBuf},
    str::FromStr,
    sync::Arc,
};

use bevy::{
    asset::{RecursiveDependencyLoadState, io::embedded::EmbeddedAssetRegistry},
    camera::primitives::Aabb,
    prelude::*,
    world_serialization::{WorldInstance, WorldInstanceSpawner},
};
use bevy_phigs::{ViewSpec, phigs_bake::Model};

use crate::{
    gltf,
    posing::{self, Moment, Puppet, StartingPose},
    scenery::{Props, house, surfaces, tables},
};

/// A scene to look at.
#[derive(Message, Clone, Debug, PartialEq)]
pub enum Subject {
    /// The book's house.
    House,
    /// The four tables.
    Tables,
    /// A height field.
    Surface,
    /// A parametric torus.
    Torus,
    /// A `.gltf` or `.glb` file.
    File(PathBuf),
    /// The same, as one of some files in memory. Each has its name and its bytes.
    Picked(String, Arc<[(String, Vec<u8>)]>),
}

impl Subject {
    /// Those that need no file.
    pub const BUILT_IN: [Self; 4] = [Self::House, Self::Tables, Self::Surface, Self::Torus];

    pub(crate) fn read(&self) -> Result<Option<Model>, SubjectFailed> {
        let model = match self {
            Self::File(path) if !path.is_file() => {
                let known = "house, tables, surface, torus, or a .gltf or .glb file";
                return Err(SubjectFailed(format!("there is no file {self}. A scene is {known}")));
            }
            Self::File(path) => Model::open(path),
            // A browser does not tell a file's folder.
            Self::Picked(name, files) => Model::read(name, |path| {
                let found =
                    files.iter().find(|(name, _)| Path::new(name).file_name() == path.file_name());
                found.map(|(_, bytes)| bytes.clone()).ok_or(io::Error::other("it was not chosen"))
            }),
            _ => return Ok(None),
        };
        model.map(Some).map_err(|error| SubjectFailed::new(self, error))
    }
}

impl FromStr for Subject {
    type Err = Infallible;

    fn from_str(text: &str) -> Result<Self, Infallible> {
        let named = Self::BUILT_IN
            .into_iter()
            .find(|subject| subject.to_string().eq_ignore_ascii_case(text));
        Ok(named.unwrap_or_else(|| Self::File(text.into())))
    }
}

impl fmt::Display for Subject {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::House => f.write_str("house"),
            Self::Tables => f.write_str("tables"),
            Self::Surface => f.write_str("surface"),
            Self::Torus => f.write_str("torus"),
            Self::File(path) => path.display().fmt(f),
            Self::Picked(name, _) => name.fmt(f),
        }
    }
}

/// The scene on show. It is replaced only when the next one is ready.
#[derive(Resource, Clone)]
pub struct Shown {
    /// What it is.
    pub subject: Subject,
    /// Its root.
    pub root: Entity,
    /// Opposite corners of the box round it.
    pub bounds: [Vec3; 2],
    /// Its file, if it has one. The root then has a [`Moment`].
    pub model: Option<Arc<Model>>,
    /// The view of the file's camera that [`StartingPose`] asked for.
    pub camera: Option<ViewSpec>,
}

/// Why a [`Subject`] could not be shown.
#[derive(Message)]
pub struct SubjectFailed(pub String);

impl SubjectFailed {
    pub(crate) fn new(subject: &Subject, cause: impl fmt::Display) -> Self {
        Self(format!("cannot show {subject}: {cause}"))
    }
}

/// `--screenshot` waits while any entity has this.
#[derive(Component, Default)]
pub struct StillLoading;

/// It exists while a scene is loading.
#[derive(Resource)]
pub(crate) struct Loading {
    /// Its bounds are still to be found.
    next: Shown,
    moment: Moment,
    file: Option<Handle<Gltf>>,
    /// Bevy finds a mesh's bounds, and prepares an animation, in the frame after it is spawned.
    frames_to_wait: u8,
}

/// Shows `first`, as any [`StartingPose`] resource says, and then any [`Subject`] that is written as a message.
pub fn show_subjects(first: Subject) -> impl Plugin {
    move |app: &mut App| {
        show_subject_messages(app);
        app.world_mut().write_message(first.clone());
    }
}

/// Shows any [`Subject`] that is written as a message.
pub fn show_subject_messages(app: &mut App) {
    app.add_message::<Subject>()
        .add_message::<SubjectFailed>()
        .add_systems(Startup, |mut props: Props| props.sun())
        .add_systems(PreUpdate, (begin, finish, posing::pose).chain());
}

fn begin(
    mut wanted: MessageReader<Subject>,
    mut failures: MessageWriter<SubjectFailed>,
    mut props: Props,
    (assets, memory): (Res<AssetServer>, Res<EmbeddedAssetRegistry>),
    flags: Option<ResMut<StartingPose>>,
    loading: Option<Res<Loading>>,
) {
    let Some(subject) = wanted.read().last().cloned() else { return };
    let flags = flags.map(|mut flags| std::mem::take(&mut flags.0)).unwrap_or_default();
    let read = subject.read().and_then(|model| {
        let chosen = flags.choose(model.as_ref());
        Ok((model, chosen.map_err(|cause| SubjectFailed::new(&subject, cause))?))
    });
    let (model, (moment, camera)) = match read {
        Ok(read) => read,
        Err(failure) => {
            failures.write(failure);
            return;
        }
    };
    let root = match &subject {
        Subject::House => house::spawn(&mut props),
        Subject::Tables => tables::spawn(&mut props),
        Subject::Surface => surfaces::spawn_ripple(&mut props),
        Subject::Torus => surfaces::spawn_torus(&mut props),
        Subject::File(_) | Subject::Picked(..) => props.commands.spawn(Transform::default()).id(),
    };
    if let Some(overtaken) = loading {
        props.commands.entity(overtaken.next.root).despawn();
    }
    let file = model.as_ref().map(|model| gltf::load(&assets, &memory, model));
    let next = Shown { subject, root, bounds: [Vec3::ZERO; 2], model: model.map(Arc::new), camera };
    props.commands.entity(root).insert(Visibility::Hidden);
    props.commands.insert_resource(Loading {
        next,
        moment: Moment(moment),
        file,
        frames_to_wait: 3,
    });
}

fn finish(
    mut commands: Commands,
    mut failures: MessageWriter<SubjectFailed>,
    mut loading: If<ResMut<Loading>>,
    shown: Option<Res<Shown>>,
    (assets, memory): (Res<AssetServer>, Res<EmbeddedAssetRegistry>),
    (files, mut graphs): (Res<Assets<Gltf>>, ResMut<Assets<AnimationGraph>>),
    (instances, spawner): (Query<&WorldInstance>, Res<WorldInstanceSpawner>),
    (children, meshes): (Query<&Children>, Query<(&Aabb, &GlobalTransform)>),
) {
    let Loading { next, moment, file, frames_to_wait } = &mut **loading;
    let root = next.root;
    let mut fail = |commands: &mut Commands, cause: &dyn fmt::Display| {
        failures.write(SubjectFailed::new(&next.subject, cause));
        commands.entity(root).despawn();
        commands.remove_resource::<Loading>();
    };
    if let Some(handle) = file {
        match (
            assets.recursive_dependency_load_state(&*handle),
            files.get(&*handle),
            instances.get(root),
        ) {
            (RecursiveDependencyLoadState::Failed(error), ..) => {
                gltf::forget(&memory, handle);
                return fail(&mut commands, &gltf::cause(&error));
            }
            (.., Ok(instance)) if spawner.instance_is_ready(**instance) => {
                commands.entity(root).insert_if_new(*moment);
            }
            (RecursiveDependencyLoadState::Loaded, Some(file), Err(_)) => {
                gltf::forget(&memory, handle);
                let scene = file.default_scene.as_ref().or(file.scenes.first()).cloned();
                let scene = WorldAssetRoot(scene.unwrap_or_default());
                commands.entity(root).insert((scene, Puppet::new(file, &mut graphs)));
                return;
            }
            _ => return,
        }
    }
    *frames_to_wait -= 1;
    if *frames_to_wait > 0 {
        return;
    }

    let parts = children.iter_descendants(root).chain([root]);
    let boxes = parts.filter_map(|part| meshes.get(part).ok()).map(|(aabb, pose)| {
        let center = pose.transform_point(aabb.center.into());
        let half = Vec3::from(pose.affine().matrix3.abs() * aabb.half_extents);
        [center - half, center + half]
    });
    let bounds = match &next.model {
        Some(model) => model.bounds(moment.0),
        None => boxes.reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]),
    };
    let Some(bounds) = bounds.filter(|[min, max]| min != max && (max - min).is_finite()) else {
        return fail(&mut commands, &"it has no mesh with any size; export it with its meshes");
    };
    if let Some(mut old) = shown.and_then(|old| commands.get_entity(old.root).ok()) {
        old.try_despawn();
    }
    commands.entity(root).insert(Visibility::Inherited);
    commands.remove_resource::<Loading>();
    commands.insert_resource(Shown { bounds, ..next.clone() });
}
