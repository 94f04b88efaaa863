//! Animations that are in other files than their model, and are matched to it by the names of nodes.

use std::{
    collections::{BTreeSet, HashMap},
    fs,
    path::{Path, PathBuf},
};

use super::names::{Lookups, Named};
use crate::{
    Bake, BakeError, Model, ModelError,
    model::{Clip, Purpose},
};

/// The most joints that a warning lists.
const MAX_LISTED: usize = 8;

/// Each file is read once for all the models of a bake.
#[derive(Default)]
pub(crate) struct AnimationFiles(HashMap<PathBuf, Model>);

impl AnimationFiles {
    pub fn read<'a>(bakes: impl Iterator<Item = &'a Bake>) -> Result<Self, BakeError> {
        let mut files = Self::default();
        for path in bakes.flat_map(|bake| &bake.animation_files) {
            if !files.0.contains_key(path) {
                let file = read(path).map_err(|cause| {
                    BakeError::Setting(format!(
                        "cannot take animations from {}: {cause}",
                        path.display()
                    ))
                })?;
                files.0.insert(path.clone(), file);
            }
        }
        Ok(files)
    }

    /// Whether this is one of the files, and has no meshes to bake.
    pub fn has_only_animations(&self, path: &Path) -> bool {
        self.0
            .values()
            .any(|file| file.instances().next().is_none() && is_same_file(&file.path, path))
    }

    /// The model's own clips and then those from the bake's files, with warnings about the latter.
    pub fn clips(
        &self,
        bake: &Bake,
        model: &Model,
        lookups: &mut Lookups,
    ) -> (Vec<Clip>, Vec<String>) {
        let (mut clips, mut warnings) = (model.clips.clone(), Vec::new());
        let names = model.skeleton.names();
        for file in bake.animation_files.iter().filter_map(|path| self.0.get(path)) {
            let shown = file.path.display().to_string();
            if is_same_file(&file.path, &model.path) {
                lookups.note(Named::AnimationFile, &shown, true, &[]);
                continue;
            }
            let theirs: Vec<_> =
                file.document.nodes().map(|node| node.name().unwrap_or("")).collect();
            let own_nodes: Vec<_> =
                theirs.iter().map(|name| matching_node(model, &names, name)).collect();
            let moved = || file.clips.iter().flat_map(Clip::nodes);
            let fits = moved().any(|node| own_nodes[node].is_some());
            lookups.note(Named::AnimationFile, &shown, fits, &names);
            // A prop in a folder of characters has none of the joints.
            if !fits {
                continue;
            }
            let lacking: BTreeSet<_> = moved()
                .filter(|&node| own_nodes[node].is_none())
                .map(|node| theirs[node])
                .collect();
            if !lacking.is_empty() {
                let some = Vec::from_iter(lacking.iter().take(MAX_LISTED));
                let count = lacking.len();
                warnings.push(format!(
                    "it lacks {count} of the nodes that {shown} moves, such as {some:?}"
                ));
            }
            for clip in &file.clips {
                clips.push(clip.for_nodes(&own_nodes, unique_name(clip, file, &clips)));
            }
        }
        (clips, warnings)
    }
}

fn read(path: &Path) -> Result<Model, ModelError> {
    let file = Model::open_for(path, Purpose::Animations)?;
    if !file.clips.is_empty() {
        return Ok(file);
    }
    let damage = file.warnings().iter().find(|warning| warning.starts_with("its animation"));
    let cause = damage.map_or("it has none", String::as_str);
    Err(ModelError::new(cause, "export it with its animations"))
}

fn is_same_file(a: &Path, b: &Path) -> bool {
    fs::canonicalize(a).is_ok_and(|a| fs::canonicalize(b).is_ok_and(|b| a == b))
}

/// The node with this name, or else one whose name differs only in its letter case or in a prefix such
/// as `mixamorig1:`. A joint comes before a mesh of the same name.
fn matching_node(model: &Model, names: &[&str], wanted: &str) -> Option<usize> {
    fn short(name: &str) -> &str {
        name.rsplit([':', '|']).next().unwrap_or(name)
    }
    let alike = |&node: &usize| short(names[node]).eq_ignore_ascii_case(short(wanted));
    let candidates = (0..names.len()).filter(|&node| !names[node].is_empty()).filter(alike);
    candidates.min_by_key(|&node| (names[node] != wanted, !model.skeleton.is_joint(node)))
}

/// Some packs have one animation in each file, and give them all the exporter's own name.
fn unique_name(clip: &Clip, file: &Model, taken: &[Clip]) -> String {
    let stem = file.path.file_stem().unwrap_or_default().to_string_lossy();
    let is_generic =
        ["animation", "Take 001"].contains(&&*clip.name) || clip.name.contains("mixamo.com");
    let mut name =
        if is_generic && file.clips.len() == 1 { stem.to_string() } else { clip.name.clone() };
    while taken.iter().any(|other| other.name == name) {
        name = format!("{stem}_{name}");
    }
    name
}
