//! Holding a model at one moment of an animation.

use bevy::{mesh::morph::MorphWeights, prelude::*};
use phigs_cli::pose::PoseFlags;

/// The pose and the camera that the command line asks for, for the first model that is shown.
#[derive(Resource)]
pub struct StartingPose(pub PoseFlags);

/// Put this on a scene's root to hold it so many seconds into the animation with that number, or at rest.
#[derive(Component, Clone, Copy, Debug, Default, PartialEq)]
pub struct Moment(pub Option<(usize, f32)>);

/// A scene's animations, and what it was like before any played.
#[derive(Component)]
pub(crate) struct Puppet {
    graph: Handle<AnimationGraph>,
    clips: Vec<AnimationNodeIndex>,
    rest: Vec<(Entity, Transform, Option<MorphWeights>)>,
}

impl Puppet {
    pub fn new(file: &Gltf, graphs: &mut Assets<AnimationGraph>) -> Self {
        let (graph, clips) = AnimationGraph::from_clips(file.animations.iter().cloned());
        Self { graph: graphs.add(graph), clips, rest: Vec::new() }
    }
}

pub(crate) fn pose(
    mut commands: Commands,
    scenes: Query<(Entity, &Moment, &mut Puppet), Changed<Moment>>,
    children: Query<&Children>,
    nodes: Query<(Entity, &Transform, Option<&MorphWeights>)>,
    players: Query<(), With<AnimationPlayer>>,
) {
    for (root, moment, mut puppet) in scenes {
        if puppet.rest.is_empty() {
            let all = children.iter_descendants(root).filter_map(|node| nodes.get(node).ok());
            puppet.rest =
                all.map(|(node, pose, weights)| (node, *pose, weights.cloned())).collect();
        }
        let mut player = AnimationPlayer::default();
        if let Some((&clip, seconds)) =
            moment.0.and_then(|(at, time)| Some((puppet.clips.get(at)?, time)))
        {
            player.play(clip).pause().set_seek_time(seconds);
        }
        // An animation leaves alone what it does not move.
        for (node, pose, weights) in puppet.rest.iter().cloned() {
            let mut entity = commands.entity(node);
            entity.insert(pose);
            weights.into_iter().for_each(|weights| _ = entity.insert(weights));
            if players.contains(node) {
                entity.insert((player.clone(), AnimationGraphHandle(puppet.graph.clone())));
            }
        }
    }
}
