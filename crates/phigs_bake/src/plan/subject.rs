//! A model as a bake's settings make it: with some parts hidden, and with animations from other files.

use std::collections::HashMap;

use rayon::prelude::*;

use super::{
    animation_files::AnimationFiles,
    names::{Lookups, Named},
    parts::{Part, Parts},
};
use crate::{
    Bake, Model, ModelError,
    model::{
        Clip, Placed, Pose,
        motion::{self, Motion, RootMotion},
    },
};

pub(crate) struct Subject<'a> {
    pub model: &'a Model,
    pub parts: Parts,
    clips: Vec<Clip>,
    pub warnings: Vec<String>,
}

/// An animation, as it is baked.
pub(crate) struct Run {
    pub name: String,
    /// `None` is the rest pose.
    clip: Option<usize>,
    pub steps: usize,
    pub loops: bool,
    /// The movement that is taken out, to keep the model in place.
    root: Option<RootMotion>,
}

impl<'a> Subject<'a> {
    pub fn new(
        bake: &Bake,
        model: &'a Model,
        files: &AnimationFiles,
        lookups: &mut Lookups,
    ) -> Self {
        let (clips, warnings) = files.clips(bake, model, lookups);
        Self { model, parts: Parts::new(bake, model, lookups), clips, warnings }
    }

    pub fn animation_names(&self) -> Vec<&str> {
        self.clips.iter().map(|clip| clip.name.as_str()).collect()
    }

    pub fn runs(&self, bake: &Bake, lookups: &mut Lookups) -> Result<Vec<Run>, ModelError> {
        let names = self.animation_names();
        let is_chosen = lookups.find_all(Named::ChosenAnimation, &bake.animations, &names);
        let is_once = lookups.find_all(Named::Animation, &bake.once, &names);
        let is_loop = lookups.find_all(Named::Animation, &bake.looping, &names);
        if names.is_empty() {
            return Ok(vec![Run {
                name: "rest".into(),
                clip: None,
                steps: 1,
                loops: true,
                root: None,
            }]);
        }
        if !bake.animations.is_empty() && !is_chosen.contains(&true) {
            let cause = format!("it has none of the animations {:?}", bake.animations);
            return Err(ModelError::new(cause, format!("choose from {names:?}")));
        }
        let motion = Motion::new(self.model);
        let run = |at: usize| {
            let clip = &self.clips[at];
            let root = if bake.in_place { motion.root(clip) } else { None };
            let loops =
                is_loop[at] || !is_once[at] && (!bake.detects_loops || motion.loops(clip, root));
            // The last pose of a loop would repeat the first, so it is left out.
            let steps = (clip.seconds * bake.rate).round().max(1.0) as usize;
            let steps = steps.saturating_add(usize::from(!loops && clip.seconds > 0.0));
            Run { name: clip.name.clone(), clip: Some(at), steps, loops, root }
        };
        let chosen =
            (0..names.len()).into_par_iter().with_min_len(self.frames_per_thread(names.len()));
        Ok(chosen.filter(|&at| bake.animations.is_empty() || is_chosen[at]).map(run).collect())
    }

    pub fn pose(&self, run: &Run, step: usize, rate: f32) -> Pose {
        let Some(clip) = run.clip.and_then(|at| self.clips.get(at)) else {
            return self.model.skeleton.pose(None);
        };
        let is_last = !run.loops && step + 1 == run.steps;
        let seconds = if is_last { clip.seconds } else { step as f32 / rate };
        motion::pose(self.model, clip, seconds, run.root)
    }

    /// The shapes of each part in a pose.
    pub fn shapes(&self, pose: &Pose, with_normals: bool) -> HashMap<Part, Vec<Placed<'a>>> {
        let mut all = HashMap::<_, Vec<_>>::new();
        for (node, shape) in self.model.instances() {
            if let Some(part) = self.parts.of_node[node] {
                all.entry(part).or_default().push(self.model.place(
                    node,
                    shape,
                    pose,
                    with_normals,
                ));
            }
        }
        all
    }

    /// How many of `count` frames one thread must draw, so that those which are drawn at once fit in memory.
    pub fn frames_per_thread(&self, count: usize) -> usize {
        count.div_ceil((Model::MAX_SIZE / self.model.size().max(1)).max(1))
    }
}
