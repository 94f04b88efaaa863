//! Holding a model at one moment of an animation, and choosing one of its cameras.

use bevy::{mesh::morph::MorphWeights, prelude::*};
use bevy_phigs::{ViewSpec, phigs_bake::Model};

/// The flags for the model that `--scene` names.
#[derive(clap::Args, Resource, Clone, Debug, Default)]
pub struct ModelFlags {
    /// Pose the model with the animation that has this name or number
    #[arg(long, value_name = "NAME")]
    pub animation: Option<String>,
    /// How far into that animation, or else the first, to pose it
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub time: Option<f32>,
    /// Start from the model's own camera with this name or number, or else its first
    #[arg(long, value_name = "NAME", num_args = 0..=1, default_missing_value = "0", conflicts_with = "view")]
    pub camera: Option<String>,
}

fn seconds(text: &str) -> Result<f32, &'static str> {
    text.parse()
        .ok()
        .filter(|time| (0.0..f32::INFINITY).contains(time))
        .ok_or("give a number from 0 up")
}

/// The place in `names` of the one with this name or number.
fn find(kind: &str, wanted: &str, names: &[&str]) -> Result<usize, String> {
    let exact = names.iter().position(|name| *name == wanted);
    let alike = || names.iter().position(|name| name.to_lowercase() == wanted.to_lowercase());
    let numbered = || wanted.parse().ok().filter(|&number| number < names.len());
    exact.or_else(alike).or_else(numbered).ok_or_else(|| match names {
        [] => format!("it has no {kind}; leave that flag out"),
        _ => format!("it has no {kind} {wanted:?}; choose from {names:?}"),
    })
}

impl ModelFlags {
    /// The moment and the view that the flags ask for.
    pub(crate) fn choose(
        &self,
        model: Option<&Model>,
    ) -> Result<(Moment, Option<ViewSpec>), String> {
        let names: Vec<_> =
            model.into_iter().flat_map(Model::animations).map(|one| one.0).collect();
        let animation = self.animation.as_deref().or(self.time.map(|_| "0"));
        let animation = animation.map(|wanted| find("animation", wanted, &names)).transpose()?;
        let moment = animation.map(|number| (number, self.time.unwrap_or(0.0)));
        let Some(wanted) = &self.camera else { return Ok((Moment(moment), None)) };
        let cameras = model.map(|model| model.cameras(moment)).unwrap_or_default();
        let names: Vec<_> = cameras.iter().map(|(name, _)| name.as_str()).collect();
        let (name, view) = &cameras[find("camera", wanted, &names)?];
        view.matrices()
            .map_err(|error| format!("the {error} in its camera {name:?}; use --view"))?;
        Ok((Moment(moment), Some(*view)))
    }
}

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
