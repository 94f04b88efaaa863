//! One of Bevy's shaders, with the text that it came with.

use std::borrow::Cow;

use bevy::{asset::LoadState, prelude::*, shader::Source};

use crate::{renderer::corrections::Patch, version::SHADER_EXTENSION};

pub(super) struct File {
    pub name: &'static str,
    pub handle: Handle<Shader>,
    /// Bevy's text, or why there is none. It is `None` while the shader loads.
    pub original: Option<Result<String, String>>,
    /// Where in memory the asset's text last was. Comparing that is free, and a reload changes it.
    seen: Option<(usize, usize)>,
    /// The last text made from `original`.
    made: Option<String>,
}

impl File {
    /// Asking for it by name means that a shader which has moved is an error, and not a long wait.
    pub fn load(name: &'static str, assets: &AssetServer) -> Self {
        let handle = assets.load(format!("embedded://{name}.{SHADER_EXTENSION}"));
        Self { name, handle, original: None, seen: None, made: None }
    }

    /// Returns whether [`original`](Self::original) has changed.
    pub fn look_again(&mut self, shaders: &Assets<Shader>, assets: &AssetServer) -> bool {
        let name = self.name;
        let original = match shaders.get(&self.handle).map(|shader| &shader.source) {
            Some(Source::Wgsl(text) | Source::Wesl(text)) => {
                // Another plugin may edit the text after this one. It has our edits already.
                if self.seen.replace(place(text)) == self.seen || Patch::is_in(text) {
                    return false;
                }
                Ok(text.to_string())
            }
            _ if matches!(self.original, Some(Err(_))) => return false,
            Some(_) => Err(format!("Bevy's shader {name} is in another language")),
            None => match assets.load_state(&self.handle) {
                LoadState::Loading => return false,
                LoadState::Failed(error) => {
                    Err(format!("Bevy's shader {name} did not load. {error}"))
                }
                _ => Err(format!("Bevy's shader {name} is missing")),
            },
        };
        (self.original, self.made) = (Some(original), None);
        true
    }

    /// Makes the asset Bevy's text with these patches. One that is already so is not touched.
    pub fn write<'a>(
        &mut self,
        patches: impl Iterator<Item = &'a Patch>,
        shaders: &mut Assets<Shader>,
    ) {
        let Some(Ok(original)) = &self.original else { return };
        let wanted = Patch::apply(patches, original);
        if *self.made.as_ref().unwrap_or(original) == wanted {
            return;
        }
        self.made = Some(wanted.clone());
        if let Some(mut shader) = shaders.get_mut(&self.handle)
            && let Source::Wgsl(text) | Source::Wesl(text) = &mut shader.source
        {
            *text = Cow::Owned(wanted);
            self.seen = Some(place(text));
        }
    }
}

fn place(text: &str) -> (usize, usize) {
    (text.as_ptr().addr(), text.len())
}
