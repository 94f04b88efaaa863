//! A glTF character that stands on its entity, and plays its idle or its walk.

use std::{path::PathBuf, time::Duration};

use bevy::{
    asset::{RecursiveDependencyLoadState, io::embedded::EmbeddedAssetRegistry},
    prelude::*,
};
use bevy_phigs::phigs_bake::Model;

use crate::{StillLoading, Subject, SubjectFailed, fail, gltf};

/// A model whose height is outside this range was made in other units.
const USUAL_HEIGHTS: std::ops::RangeInclusive<f32> = 0.3..=4.0;
const DEFAULT_HEIGHT: f32 = 1.8;

/// A character from a glTF file. It needs [`Character::plugin`].
#[derive(Component)]
#[require(Transform, Visibility, StillLoading)]
pub struct Character {
    /// How fast it walks, where 1 is the speed of its animation and 0 is standing.
    pub pace: f32,
    subject: Subject,
    model: Model,
    height: f32,
    /// Puts the model's feet on the origin, and scales it.
    fit: Transform,
    file: Option<Handle<Gltf>>,
}

/// A character's graph, with the nodes of its idle and its walk.
#[derive(Component)]
struct Animations(Handle<AnimationGraph>, [Option<AnimationNodeIndex>; 2]);

impl Character {
    /// Reads a file, and scales it to `height`. Without one it keeps its own, if that is a usual one.
    ///
    /// # Errors
    /// If the file cannot be read, or has no mesh.
    pub fn open(path: PathBuf, height: Option<f32>) -> Result<Self, SubjectFailed> {
        let subject = Subject::File(path);
        let measured = subject.read()?.and_then(|model| Some((model.bounds(None)?, model)));
        let ([min, max], model) =
            measured.filter(|([min, max], _)| (max.y - min.y).is_normal()).ok_or_else(|| {
                SubjectFailed::new(
                    &subject,
                    "it has no mesh with any size; export it with its meshes",
                )
            })?;
        let own = max.y - min.y;
        let height =
            height.unwrap_or(if USUAL_HEIGHTS.contains(&own) { own } else { DEFAULT_HEIGHT });
        // A weapon or a tail moves the middle of the box, so the model's own origin counts if it is inside.
        let is_on_origin = Rect::from_corners(min.xz(), max.xz()).contains(Vec2::ZERO);
        let feet = if is_on_origin { Vec3::ZERO } else { min.midpoint(max) }.with_y(min.y);
        let fit =
            Transform::from_translation(-feet * height / own).with_scale(Vec3::splat(height / own));
        Ok(Self { pace: 0.0, subject, model, height, fit, file: None })
    }

    /// How high it is drawn.
    pub const fn height(&self) -> f32 {
        self.height
    }

    /// Loads and animates each character.
    pub fn plugin(app: &mut App) {
        app.add_systems(PreUpdate, (load, animate).chain());
    }
}

/// The number of the animation with the shortest name that has one of these words. Earlier words come first.
fn find_animation(names: &[&str], words: &[&str]) -> Option<usize> {
    words.iter().find_map(|word| {
        let found = (0..names.len()).filter(|&i| names[i].to_lowercase().contains(word));
        found.min_by_key(|&i| (names[i].len(), names[i]))
    })
}

fn load(
    mut commands: Commands,
    characters: Query<(Entity, &mut Character, Has<Animations>), With<StillLoading>>,
    (assets, memory): (Res<AssetServer>, Res<EmbeddedAssetRegistry>),
    (files, mut graphs): (Res<Assets<Gltf>>, ResMut<Assets<AnimationGraph>>),
    children: Query<&Children>,
) {
    for (entity, character, is_spawned) in characters {
        let Character { subject, model, fit, file, .. } = character.into_inner();
        if is_spawned {
            if children.iter_descendants(entity).nth(1).is_some() {
                commands.entity(entity).remove::<StillLoading>();
            }
            continue;
        }
        let handle = &*file.get_or_insert_with(|| gltf::load(&assets, &memory, model));
        match (assets.recursive_dependency_load_state(handle), files.get(handle)) {
            (RecursiveDependencyLoadState::Failed(error), _) => {
                fail(SubjectFailed::new(subject, gltf::cause(&error)).0);
            }
            (RecursiveDependencyLoadState::Loaded, Some(file)) => {
                gltf::forget(&memory, handle);
                let names: Vec<_> = model.animations().map(|(name, _)| name).collect();
                let mut graph = AnimationGraph::new();
                let nodes = [&["idle", "stand", "survey"][..], &["walk", "run"]].map(|words| {
                    let clip = file.animations.get(find_animation(&names, words)?)?;
                    Some(graph.add_clip(clip.clone(), 1.0, graph.root))
                });
                let scene = file.default_scene.as_ref().or(file.scenes.first()).cloned();
                commands.spawn((WorldAssetRoot(scene.unwrap_or_default()), *fit, ChildOf(entity)));
                commands.entity(entity).insert(Animations(graphs.add(graph), nodes));
            }
            _ => {}
        }
    }
}

fn animate(
    mut commands: Commands,
    characters: Query<(Entity, &Character, &Animations)>,
    children: Query<&Children>,
    mut players: Query<(&mut AnimationPlayer, Option<&mut AnimationTransitions>)>,
) {
    for (root, character, Animations(graph, [idle, walk])) in &characters {
        let wanted = if character.pace > 0.0 { walk.or(*idle) } else { idle.or(*walk) };
        let Some(wanted) = wanted else { continue };
        for node in children.iter_descendants(root) {
            let Ok((mut player, transitions)) = players.get_mut(node) else { continue };
            let Some(mut transitions) = transitions else {
                commands
                    .entity(node)
                    .insert((AnimationTransitions::new(), AnimationGraphHandle(graph.clone())));
                continue;
            };
            if transitions.get_main_animation() != Some(wanted) {
                let fade = transitions.get_main_animation().map_or(0, |_| 150);
                transitions.play(&mut player, wanted, Duration::from_millis(fade)).repeat();
            }
            // With no idle, it stands in the first pose of its walk.
            if let Some(walking) = player.animation_mut(wanted).filter(|_| Some(wanted) == *walk) {
                walking.set_speed(character.pace);
                if character.pace == 0.0 {
                    walking.set_seek_time(0.0);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_plainest_name_with_the_first_word_is_chosen() {
        let names =
            ["2H_Idle", "Run", "Walking_Backwards", "Rig|Idle", "Idle", "Walking_B", "Walking_A"];
        let found = [&["idle"][..], &["walk", "run"], &["fly", "run"], &["fly"]];
        assert_eq!(
            found.map(|words| super::find_animation(&names, words)),
            [Some(4), Some(6), Some(1), None]
        );
    }
}
