//! An animation's keys, and the values between them.

use std::{collections::HashSet, sync::Arc};

use gltf::{
    Document,
    animation::{Interpolation, Property, util::ReadOutputs},
};
use phigs_view::glam::*;

#[derive(Clone)]
pub(crate) struct Clip {
    pub name: String,
    pub seconds: f32,
    /// Each with the node that it moves.
    channels: Vec<(usize, Arc<Channel>)>,
}

struct Channel {
    property: Property,
    interpolation: Interpolation,
    times: Vec<f32>,
    /// The same number for each time.
    values: Vec<f32>,
}

/// A node's place within its parent, and the weights of its morph targets.
#[derive(Clone, Default)]
pub(super) struct Local {
    pub translation: Vec3,
    pub rotation: Quat,
    pub scale: Vec3,
    pub weights: Vec<f32>,
}

impl Clip {
    /// No two have the same name.
    pub(super) fn all(document: &Document, data: &[u8]) -> Vec<Self> {
        let mut names = HashSet::new();
        document.animations().map(|animation| Self::new(&animation, data, &mut names)).collect()
    }

    fn new(animation: &gltf::Animation, data: &[u8], names: &mut HashSet<String>) -> Self {
        let mut name =
            animation.name().filter(|name| !name.is_empty()).unwrap_or("animation").to_owned();
        while !names.insert(name.clone()) {
            name = format!("{name} {}", animation.index());
        }
        let channels = animation.channels().filter_map(|channel| {
            let reader = channel.reader(|_| Some(data));
            let keys = Channel {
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
            };
            Some((channel.target().node().index(), Arc::new(keys)))
        });
        let channels: Vec<_> = channels.collect();
        let times = channels.iter().flat_map(|(_, channel)| &channel.times);
        let seconds = times.copied().filter(|time| time.is_finite()).fold(0.0, f32::max);
        Self { name, seconds, channels }
    }

    /// The node of each channel.
    pub fn nodes(&self) -> impl Iterator<Item = usize> {
        self.channels.iter().map(|(node, _)| *node)
    }

    /// The same keys for another model. `nodes` has that model's node for each node of this clip's file.
    pub fn for_nodes(&self, nodes: &[Option<usize>], name: String) -> Self {
        let channels =
            self.channels.iter().filter_map(|(node, keys)| Some((nodes[*node]?, keys.clone())));
        Self { name, seconds: self.seconds, channels: channels.collect() }
    }

    /// Whether it has keys that put this node at more than one place within its parent.
    pub fn translates(&self, node: usize) -> bool {
        self.channels.iter().any(|(moved, keys)| {
            let mut places = keys.values.chunks(3);
            *moved == node
                && keys.property == Property::Translation
                && places.any(|at| at != &keys.values[..3])
        })
    }

    pub(super) fn apply(&self, seconds: f32, locals: &mut [Local]) {
        for (node, channel) in &self.channels {
            let (local, value) = (&mut locals[*node], channel.at(seconds));
            match channel.property {
                Property::Translation => local.translation = Vec3::from_slice(&value),
                Property::Rotation => local.rotation = Quat::from_slice(&value).normalize(),
                Property::Scale => local.scale = Vec3::from_slice(&value),
                Property::MorphTargetWeights => local.weights = value,
            }
        }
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
