//! The nodes, and where an animation puts them.

use std::collections::HashSet;

use gltf::{
    Document,
    animation::{Interpolation, Property, util::ReadOutputs},
};
use phigs_view::glam::*;

use super::Moment;

pub(super) struct Skeleton {
    /// `None` for a node that is not in the scene.
    nodes: Vec<Option<Node>>,
    /// The scene's nodes, each after its parent.
    order: Vec<usize>,
    /// Each joint's node and its inverse bind matrix.
    skins: Vec<Vec<(usize, Affine3A)>>,
    pub clips: Vec<Clip>,
}

#[derive(Clone)]
struct Node {
    parent: Option<usize>,
    mesh: Option<usize>,
    skin: Option<usize>,
    rest: Local,
}

#[derive(Clone, Default)]
struct Local {
    translation: Vec3,
    rotation: Quat,
    scale: Vec3,
    weights: Vec<f32>,
}

pub(super) struct Clip {
    pub name: String,
    pub seconds: f32,
    channels: Vec<Channel>,
}

struct Channel {
    node: usize,
    property: Property,
    interpolation: Interpolation,
    times: Vec<f32>,
    /// The same number for each time.
    values: Vec<f32>,
}

/// Each node's place, and the weights of its morph targets.
pub(super) struct Pose {
    pub world: Vec<Affine3A>,
    pub weights: Vec<Vec<f32>>,
}

impl Skeleton {
    pub fn new(document: &Document, data: &[u8]) -> Self {
        let (mut nodes, mut order) = (vec![None; document.nodes().len()], Vec::new());
        let scene = document.default_scene().or(document.scenes().next());
        let mut due: Vec<_> = scene.iter().flat_map(|s| s.nodes()).map(|n| (n, None)).collect();
        while let Some((node, parent)) = due.pop() {
            let (translation, rotation, scale) = node.transform().decomposed();
            let rest = Local {
                translation: translation.into(),
                rotation: Quat::from_array(rotation),
                scale: scale.into(),
                weights: node.mesh().and_then(|mesh| mesh.weights()).unwrap_or_default().into(),
            };
            let (mesh, skin) = (node.mesh().map(|m| m.index()), node.skin().map(|s| s.index()));
            nodes[node.index()] = Some(Node { parent, mesh, skin, rest });
            order.push(node.index());
            due.extend(node.children().map(|child| (child, Some(node.index()))));
        }
        let is_used = |skin: usize| nodes.iter().flatten().any(|node| node.skin == Some(skin));
        let skins = document.skins().map(|skin| {
            let reader = is_used(skin.index()).then(|| skin.reader(|_| Some(data)));
            let given = reader.and_then(|reader| reader.read_inverse_bind_matrices());
            let given =
                given.into_iter().flatten().map(|columns| Mat4::from_cols_array_2d(&columns));
            let inverses =
                given.map(Affine3A::from_mat4).chain(std::iter::repeat(Affine3A::IDENTITY));
            skin.joints().map(|joint| joint.index()).zip(inverses).collect()
        });
        let mut names = HashSet::new();
        let clips = document.animations().map(|one| Clip::new(&one, data, &mut names)).collect();
        Self { skins: skins.collect(), nodes, order, clips }
    }

    pub fn has(&self, node: usize) -> bool {
        self.nodes[node].is_some()
    }

    /// Each node that has a mesh, and that mesh.
    pub fn meshes(&self) -> impl Iterator<Item = (usize, usize)> {
        self.nodes.iter().enumerate().filter_map(|(at, node)| Some((at, node.as_ref()?.mesh?)))
    }

    pub fn pose(&self, moment: Moment) -> Pose {
        let rest = |node: &Option<Node>| node.as_ref().map(|node| node.rest.clone());
        let mut locals: Vec<_> = self.nodes.iter().map(|n| rest(n).unwrap_or_default()).collect();
        let playing = moment.and_then(|(clip, seconds)| Some((self.clips.get(clip)?, seconds)));
        if let Some((clip, seconds)) = playing {
            for channel in &clip.channels {
                let (local, value) = (&mut locals[channel.node], channel.at(seconds));
                match channel.property {
                    Property::Translation => local.translation = Vec3::from_slice(&value),
                    Property::Rotation => local.rotation = Quat::from_slice(&value).normalize(),
                    Property::Scale => local.scale = Vec3::from_slice(&value),
                    Property::MorphTargetWeights => local.weights = value,
                }
            }
        }
        let mut world = vec![Affine3A::IDENTITY; locals.len()];
        for &at in &self.order {
            let Local { translation, rotation, scale, .. } = locals[at];
            let own = Affine3A::from_scale_rotation_translation(scale, rotation, translation);
            let parent = self.nodes[at].as_ref().and_then(|node| node.parent);
            world[at] = parent.map_or(own, |parent| world[parent] * own);
        }
        Pose { world, weights: locals.into_iter().map(|local| local.weights).collect() }
    }

    /// The matrices of a node's skin, or none.
    pub fn joints(&self, node: usize, pose: &Pose) -> Vec<Affine3A> {
        let skin = self.nodes[node].as_ref().and_then(|node| node.skin);
        let joints = skin.into_iter().flat_map(|skin| &self.skins[skin]);
        joints.map(|&(joint, inverse)| pose.world[joint] * inverse).collect()
    }
}

impl Clip {
    fn new(animation: &gltf::Animation, data: &[u8], names: &mut HashSet<String>) -> Self {
        let mut name =
            animation.name().filter(|name| !name.is_empty()).unwrap_or("animation").to_owned();
        while !names.insert(name.clone()) {
            name = format!("{name} {}", animation.index());
        }
        let channels = animation.channels().filter_map(|channel| {
            let reader = channel.reader(|_| Some(data));
            Some(Channel {
                node: channel.target().node().index(),
                property: channel.target().property(),
                interpolation: channel.sampler().interpolation(),
                times: reader.read_inputs()?.collect(),
                values: match reader.read_outputs()? {
                    ReadOutputs::Translations(all) | ReadOutputs::Scales(all) => {
                        all.flatten().collect()
                    }
                    ReadOutputs::Rotations(all) => all.into_f32().flatten().collect(),
                    ReadOutputs::MorphTargetWeights(all) => all.into_f32().collect(),
                },
            })
        });
        let channels: Vec<_> = channels.collect();
        let times = channels.iter().flat_map(|channel| &channel.times);
        let seconds = times.copied().filter(|time| time.is_finite()).fold(0.0, f32::max);
        Self { name, seconds, channels }
    }
}

impl Channel {
    /// The rules are those of appendix C of the glTF 2.0 specification.
    fn at(&self, seconds: f32) -> Vec<f32> {
        let next = self.times.partition_point(|&time| time <= seconds);
        let (from, to) = (next.saturating_sub(1), next.min(self.times.len() - 1));
        let span = self.times[to] - self.times[from];
        let t = if span > 0.0 { (seconds - self.times[from]) / span } else { 0.0 };
        let width = self.values.len() / self.times.len();
        let [a, b] = [from, to].map(|key| &self.values[key * width..][..width]);
        match self.interpolation {
            Interpolation::Step => a.into(),
            Interpolation::Linear if self.property == Property::Rotation => {
                let [a, b] = [a, b].map(|key| Quat::from_slice(key).normalize());
                a.slerp(b, t).to_array().into()
            }
            Interpolation::Linear => a.iter().zip(b).map(|(a, b)| a + (b - a) * t).collect(),
            // A key is its tangent before, its value, and its tangent after.
            Interpolation::CubicSpline => {
                let (third, rise) = (width / 3, t * t * (3.0 - 2.0 * t));
                let value = |i: usize| {
                    let tangents = a[2 * third + i] * (t - 1.0) + b[i] * t;
                    a[third + i] * (1.0 - rise)
                        + b[third + i] * rise
                        + tangents * span * t * (t - 1.0)
                };
                (0..third).map(value).collect()
            }
        }
    }
}
