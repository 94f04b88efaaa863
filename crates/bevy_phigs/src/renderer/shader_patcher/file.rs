//! One of Bevy's shaders, with the text that it came with.

use std::borrow::Cow;

use bevy::{asset::LoadState, prelude::*, shader::Source};

use super::patch::Patch;
use crate::renderer::shader_library;

/// Where a patched shader is stored, if it is not to replace Bevy's.
#[derive(PartialEq)]
pub(crate) struct PatchedCopy {
    pub handle: Handle<Shader>,
    /// The line that imports what the patches call.
    pub import: &'static str,
}

/// A shader of Bevy's that has patches.
pub(super) struct ShaderFile {
    /// The shader's embedded path, without its extension.
    pub name: &'static str,
    pub copy: Option<PatchedCopy>,
    handle: Handle<Shader>,
    /// Bevy's text, or why there is none. It is `None` while the shader loads.
    original: Option<Result<String, String>>,
    /// Where in memory the asset's text last was. Comparing that is free, and a reload changes it.
    seen: Option<(usize, usize)>,
    /// The last text that was made from `original`.
    made: Option<String>,
}

impl ShaderFile {
    /// Loading by path means that a shader which Bevy has moved gives an error, and not a long wait.
    pub fn load(name: &'static str, copy: Option<PatchedCopy>, assets: &AssetServer) -> Self {
        let handle = assets.load(shader_library::embedded_path(name));
        Self { name, copy, handle, original: None, seen: None, made: None }
    }

    /// The asset that has the patched text.
    pub fn patched(&self) -> AssetId<Shader> {
        self.copy.as_ref().map_or(&self.handle, |copy| &copy.handle).id()
    }

    /// Whether `patch` fits Bevy's text, or else the reason. Returns `None` while the shader loads.
    pub fn check(&self, patch: &Patch) -> Option<Result<(), String>> {
        // A copy is edited in every branch of an `#ifdef` that has the line.
        let may_repeat = self.copy.is_some();
        let original = self.original.as_ref()?.as_ref();
        Some(original.map_err(String::clone).and_then(|text| patch.check(text, may_repeat)))
    }

    /// Reads the asset again. Returns whether Bevy has loaded a new text, or has failed to.
    pub fn refresh(&mut self, shaders: &Assets<Shader>, assets: &AssetServer) -> bool {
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

    /// Stores Bevy's text with these patches applied. An asset that already has that text is not
    /// touched, so Bevy does not compile it again.
    pub fn write<'a>(
        &mut self,
        patches: impl Iterator<Item = &'a Patch>,
        shaders: &mut Assets<Shader>,
    ) {
        let Some(Ok(original)) = &self.original else { return };
        let wanted = Patch::apply(patches, original);
        if let Some(PatchedCopy { handle, import }) = &self.copy {
            let import = if wanted == *original { "" } else { import };
            let wanted = shader_library::translated(import) + &wanted;
            if self.made.as_ref() != Some(&wanted) {
                self.made = Some(wanted.clone());
                shader_library::store(shaders, handle, &format!("{}_patched", self.name), wanted);
            }
            return;
        }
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
