//! Editing the text of Bevy's shaders, which have no hooks.
//!
//! The corrections and the openings in walls each add a set of [`patch`]es. A set is applied whole or not at
//! all. If Bevy's text lacks a line that a patch looks for, or the result does not compile, the set is left
//! out, one warning names it, and everything else is still drawn. [`fallback`] finds the set that does not
//! compile.

mod fallback;
pub(crate) mod file;
pub(crate) mod patch;
pub(crate) mod state;

use bevy::{prelude::*, render::RenderApp};

use self::{
    file::{PatchedCopy, ShaderFile},
    patch::Patch,
    state::CorrectionState,
};

/// Every set of patches, and the shaders that they edit.
#[derive(Resource, Default)]
pub(crate) struct ShaderPatcher {
    files: Vec<ShaderFile>,
    sets: Vec<PatchSet>,
    /// Whether the shaders were written after the last change to `files` or `sets`.
    is_current: bool,
}

/// Names a set that has been [added](ShaderPatcher::add).
#[derive(Clone, Copy)]
pub(crate) struct PatchSetId(usize);

/// Patches that work only together.
struct PatchSet {
    /// Completes the warning "bevy_phigs cannot …".
    purpose: String,
    /// Each patch, with the index of its shader in [`ShaderPatcher::files`].
    patches: Vec<(&'static Patch, usize)>,
    state: CorrectionState,
    is_enabled: bool,
    /// Whether the set is left out for a few frames, to see whether a shader compiles without it.
    is_withheld: bool,
    /// Whether a shader failed to compile with the set. That holds until one of its shaders is loaded again.
    breaks_compilation: bool,
    has_warned: bool,
}

impl ShaderPatcher {
    /// Adds a set of patches. A patch that comes with a copy edits that, and leaves Bevy's own shader alone.
    pub fn add(
        app: &mut App,
        purpose: String,
        patches: impl Iterator<Item = (&'static Patch, Option<PatchedCopy>)>,
    ) -> PatchSetId {
        if !app.world().contains_resource::<Self>()
            && let Some(render_app) = app.get_sub_app_mut(RenderApp)
        {
            render_app.add_systems(ExtractSchedule, fallback::watch_pipelines);
        }
        let assets = app.world().resource::<AssetServer>().clone();
        let patcher = app.world_mut().get_resource_or_init::<Self>().into_inner();
        let patches = patches.map(|(patch, copy)| {
            let is_same = |file: &ShaderFile| file.name == patch.file && file.copy == copy;
            let index = patcher.files.iter().position(is_same).unwrap_or_else(|| {
                patcher.files.push(ShaderFile::load(patch.file, copy, &assets));
                patcher.files.len() - 1
            });
            (patch, index)
        });
        patcher.sets.push(PatchSet {
            purpose,
            patches: patches.collect(),
            state: CorrectionState::Waiting,
            is_enabled: true,
            is_withheld: false,
            breaks_compilation: false,
            has_warned: false,
        });
        patcher.is_current = false;
        PatchSetId(patcher.sets.len() - 1)
    }

    pub fn set_enabled(&mut self, set: PatchSetId, is_enabled: bool) {
        let was_enabled = std::mem::replace(&mut self.sets[set.0].is_enabled, is_enabled);
        self.is_current &= was_enabled == is_enabled;
    }

    /// How a set stood after the last [`update`](Self::update).
    pub fn state(&self, set: PatchSetId) -> &CorrectionState {
        &self.sets[set.0].state
    }

    /// Brings the shader assets up to date with the sets, and with any shader that Bevy has loaded again.
    pub fn update(&mut self, shaders: &mut Assets<Shader>, assets: &AssetServer) {
        for (index, file) in self.files.iter_mut().enumerate() {
            if file.refresh(shaders, assets) {
                for set in self.sets.iter_mut().filter(|set| set.edits(index)) {
                    set.breaks_compilation = false;
                }
                self.is_current = false;
            }
        }
        if std::mem::replace(&mut self.is_current, true) {
            return;
        }

        for set in &mut self.sets {
            set.state = set.next_state(&self.files);
            if let CorrectionState::Failed(reason) = &set.state
                && !std::mem::replace(&mut set.has_warned, true)
            {
                warn!("bevy_phigs cannot {}: {reason}", set.purpose);
            }
        }
        for (index, file) in self.files.iter_mut().enumerate() {
            let applied = self.sets.iter().filter(|set| set.state == CorrectionState::Applied);
            let patches = applied.flat_map(|set| &set.patches).filter(|(_, file)| *file == index);
            file.write(patches.map(|(patch, _)| *patch), shaders);
        }
    }
}

impl PatchSet {
    fn edits(&self, file: usize) -> bool {
        self.patches.iter().any(|&(_, edited)| edited == file)
    }

    fn next_state(&self, files: &[ShaderFile]) -> CorrectionState {
        if !self.is_enabled {
            return CorrectionState::Off;
        }
        if self.breaks_compilation {
            return CorrectionState::Failed("Bevy's shaders do not compile with it".into());
        }
        let mut is_waiting = self.is_withheld;
        for &(patch, file) in &self.patches {
            match files[file].check(patch) {
                None => is_waiting = true,
                Some(Ok(())) => {}
                Some(Err(reason)) => return CorrectionState::Failed(reason),
            }
        }
        if is_waiting { CorrectionState::Waiting } else { CorrectionState::Applied }
    }
}
