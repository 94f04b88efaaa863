//! Choosing a model's scene, and attaching other files to its nodes.

use super::names::{Lookups, Named};
use crate::{Bake, BakeError, Model, model::Purpose, settings::Attachment};

impl Bake {
    /// Whether [`assemble`](Self::assemble) would change any model.
    pub(crate) const fn assembles(&self) -> bool {
        self.scene.is_some() || !self.attachments.is_empty()
    }

    /// Gives a model the scene and the attachments that the settings name, where it has those names.
    pub(crate) fn assemble(
        &self,
        model: &mut Model,
        purpose: Purpose,
        lookups: &mut Lookups,
    ) -> Result<(), BakeError> {
        if let Some(wanted) = &self.scene {
            let scenes = model.scenes();
            let names: Vec<_> = scenes.iter().map(String::as_str).collect();
            let named = Lookups::default().find(Named::Scene, wanted, &names).first().copied();
            let found = named.or(wanted.parse().ok().filter(|&number| number < names.len()));
            lookups.note(Named::Scene, wanted, found.is_some(), &names);
            found.into_iter().for_each(|scene| model.set_scene(scene));
        }
        for Attachment { node, file, pose } in &self.attachments {
            let nodes = lookups.find(Named::Node, node, &model.skeleton.names());
            if !nodes.is_empty() {
                let other = Model::open_for(file, purpose).map_err(|cause| {
                    BakeError::Setting(format!("cannot attach {}: {cause}", file.display()))
                })?;
                nodes.into_iter().for_each(|node| model.attach(&other, node, *pose));
            }
        }
        Ok(())
    }
}
