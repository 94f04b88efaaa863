//! Loading the scene that `--scene` names, and measuring it.

use std::{convert::Infallible, fmt, path::PathBuf, str::FromStr};

use bevy::{
    asset::{AssetPath, RecursiveDependencyLoadState},
    camera::primitives::Aabb,
    prelude::*,
    world_serialization::{WorldInstance, WorldInstanceSpawner},
};

use crate::{
    gltf,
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
    /// The same, in Bevy's `embedded` source of assets, which is in memory.
    Embedded(PathBuf),
}

impl Subject {
    /// Those that need no file.
    pub const BUILT_IN: [Self; 4] = [Self::House, Self::Tables, Self::Surface, Self::Torus];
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
            Self::Embedded(path) => path.file_name().unwrap_or_default().display().fmt(f),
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
}

/// Why a [`Subject`] could not be shown.
#[derive(Message)]
pub struct SubjectFailed(pub String);

impl SubjectFailed {
    fn as_gltf(subject: &Subject, cause: impl fmt::Display) -> Self {
        Self(format!("cannot show {subject} as glTF: {cause}"))
    }
}

/// There is one while a scene is on its way.
#[derive(Resource)]
pub(crate) struct Loading {
    subject: Subject,
    root: Entity,
    file: Option<Handle<Gltf>>,
    /// Bevy finds a mesh's bounds in the frame after it is spawned.
    frames_to_wait: u8,
}

/// Shows `first`, and then any [`Subject`] that is written as a message.
pub fn show_subjects(first: Subject) -> impl Plugin {
    move |app: &mut App| {
        app.add_message::<Subject>().add_message::<SubjectFailed>();
        app.world_mut().write_message(first.clone());
        app.add_systems(Startup, |mut props: Props| props.sun())
            .add_systems(PreUpdate, (begin, finish).chain());
    }
}

fn begin(
    mut wanted: MessageReader<Subject>,
    mut failures: MessageWriter<SubjectFailed>,
    mut props: Props,
    assets: Res<AssetServer>,
    loading: Option<Res<Loading>>,
) {
    let Some(subject) = wanted.read().last().cloned() else { return };
    let mut file = None;
    let root = match &subject {
        Subject::House => house::spawn(&mut props),
        Subject::Tables => tables::spawn(&mut props),
        Subject::Surface => surfaces::spawn_ripple(&mut props),
        Subject::Torus => surfaces::spawn_torus(&mut props),
        Subject::File(path) => {
            let Some(path) = path.canonicalize().ok().filter(|path| path.is_file()) else {
                let known = "house, tables, surface, torus, or a .gltf or .glb file";
                failures.write(SubjectFailed(format!(
                    "there is no file {subject}. A scene is {known}"
                )));
                return;
            };
            match gltf::load(&assets, path) {
                Ok(handle) => file = Some(handle),
                Err(cause) => {
                    failures.write(SubjectFailed::as_gltf(&subject, cause));
                    return;
                }
            }
            props.commands.spawn(Transform::default()).id()
        }
        Subject::Embedded(path) => {
            let path = AssetPath::from_path_buf(path.clone()).with_source("embedded");
            file = Some(gltf::load_meshes(&assets, path));
            props.commands.spawn(Transform::default()).id()
        }
    };
    if let Some(overtaken) = loading {
        props.commands.entity(overtaken.root).despawn();
    }
    props.commands.entity(root).insert(Visibility::Hidden);
    props.commands.insert_resource(Loading { subject, root, file, frames_to_wait: 2 });
}

fn finish(
    mut commands: Commands,
    mut failures: MessageWriter<SubjectFailed>,
    mut loading: If<ResMut<Loading>>,
    shown: Option<Res<Shown>>,
    (assets, files, spawner): (Res<AssetServer>, Res<Assets<Gltf>>, Res<WorldInstanceSpawner>),
    instances: Query<&WorldInstance>,
    children: Query<&Children>,
    meshes: Query<(&Aabb, &GlobalTransform)>,
) {
    let (root, subject) = (loading.root, loading.subject.clone());
    let mut fail = |commands: &mut Commands, cause: &dyn fmt::Display| {
        failures.write(SubjectFailed::as_gltf(&subject, cause));
        commands.entity(root).despawn();
        commands.remove_resource::<Loading>();
    };
    if let Some(handle) = &loading.file {
        match (
            assets.recursive_dependency_load_state(handle),
            files.get(handle),
            instances.get(root),
        ) {
            (RecursiveDependencyLoadState::Failed(error), ..) => {
                return fail(&mut commands, &gltf::cause(&error));
            }
            (.., Ok(instance)) if spawner.instance_is_ready(**instance) => {}
            (RecursiveDependencyLoadState::Loaded, Some(file), Err(_)) => {
                let Some(scene) = file.default_scene.as_ref().or(file.scenes.first()) else {
                    return fail(&mut commands, &"it has no scene");
                };
                commands.entity(root).insert(WorldAssetRoot(scene.clone()));
                return;
            }
            _ => return,
        }
    }
    loading.frames_to_wait -= 1;
    if loading.frames_to_wait > 0 {
        return;
    }

    let parts = children.iter_descendants(root).chain([root]);
    let boxes = parts.filter_map(|part| meshes.get(part).ok()).map(|(aabb, pose)| {
        let center = pose.transform_point(aabb.center.into());
        let half = Vec3::from(pose.affine().matrix3.abs() * aabb.half_extents);
        [center - half, center + half]
    });
    let bounds = boxes
        .filter(|[min, max]| (max - min).is_finite())
        .reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]);
    let Some(bounds) = bounds.filter(|[min, max]| min != max) else {
        return fail(&mut commands, &"it has no mesh with any size");
    };
    if let Some(old) = shown {
        commands.entity(old.root).despawn();
    }
    commands.entity(root).insert(Visibility::Inherited);
    commands.remove_resource::<Loading>();
    commands.insert_resource(Shown { subject, root, bounds });
}
