//! Keeps Bevy's shaders edited as the [`Corrections`] ask, and reports what cannot be done.

mod file;
mod trial;

use bevy::{asset::AssetEventSystems, prelude::*, render::RenderApp};

use self::file::File;
use super::corrections::{Correction, CorrectionState, Corrections, Patch, Switches};

#[derive(Resource, Default)]
struct Editor {
    files: Vec<File>,
    /// The corrections that have a use in this app.
    wanted: Vec<Correction>,
    /// The switches that the shaders were last edited for, unless more has changed since.
    done_for: Option<Switches>,
    /// Left out for now, to see whether a shader compiles without them.
    withheld: Vec<Correction>,
    /// Left out until one of their shaders is loaded again.
    guilty: Vec<Correction>,
    warned: Vec<Correction>,
}

pub(super) fn finish(app: &mut App) {
    let Some(assets) = app.world().get_resource::<AssetServer>() else { return };
    let wanted: Vec<_> = Correction::all().filter(|correction| correction.has_a_use(app)).collect();
    let mut files: Vec<File> = Vec::new();
    for patch in wanted.iter().flat_map(|correction| correction.patches()) {
        if files.iter().all(|file| file.name != patch.file) {
            files.push(File::load(patch.file, assets));
        }
    }
    if !wanted.is_empty() {
        // Before the frame's asset events go out, so the renderer never sees a shader unedited.
        app.insert_resource(Editor { files, wanted, ..default() })
            .add_systems(PostUpdate, edit.before(AssetEventSystems));
        app.sub_app_mut(RenderApp).add_systems(ExtractSchedule, trial::watch);
    }
}

fn edit(
    mut editor: ResMut<Editor>,
    mut corrections: ResMut<Corrections>,
    mut shaders: ResMut<Assets<Shader>>,
    assets: Res<AssetServer>,
) {
    let editor = &mut *editor;
    for file in &mut editor.files {
        if file.look_again(&shaders, &assets) {
            editor
                .guilty
                .retain(|guilty| guilty.patches().iter().all(|patch| patch.file != file.name));
            editor.done_for = None;
        }
    }
    // A game may also have put a whole new resource in place.
    if editor.done_for.replace(corrections.off) == Some(corrections.off)
        && !corrections.is_changed()
    {
        return;
    }
    for correction in editor.wanted.clone() {
        let state = editor.state_of(correction, corrections.is_enabled(correction));
        if let CorrectionState::Failed(reason) = &state
            && !editor.warned.contains(&correction)
        {
            warn!("bevy_phigs cannot apply its correction for {correction}: {reason}");
            editor.warned.push(correction);
        }
        corrections.set_state(correction, state);
    }
    for file in &mut editor.files {
        let applied = Correction::all().filter(|&correction| corrections.is_applied(correction));
        let name = file.name;
        file.write(
            applied.flat_map(Correction::patches).filter(|patch| patch.file == name),
            &mut shaders,
        );
    }
}

impl Editor {
    fn files_of(&self, correction: Correction) -> impl Iterator<Item = (&'static Patch, &File)> {
        correction.patches().iter().flat_map(|patch| {
            self.files.iter().filter(|file| file.name == patch.file).map(move |file| (patch, file))
        })
    }

    fn state_of(&self, correction: Correction, enabled: bool) -> CorrectionState {
        if !enabled {
            return CorrectionState::Off;
        }
        if self.guilty.contains(&correction) {
            return CorrectionState::Failed("Bevy's shaders do not compile with it".into());
        }
        let mut waiting = self.withheld.contains(&correction);
        for (patch, file) in self.files_of(correction) {
            match file
                .original
                .as_ref()
                .map(|original| original.as_ref().map(|text| patch.objection(text)))
            {
                None => waiting = true,
                Some(Ok(None)) => {}
                Some(Ok(Some(reason))) => return CorrectionState::Failed(reason),
                Some(Err(reason)) => return CorrectionState::Failed(reason.clone()),
            }
        }
        if waiting { CorrectionState::Waiting } else { CorrectionState::Applied }
    }
}
