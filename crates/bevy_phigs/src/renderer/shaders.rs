//! Edits to the lines of Bevy's shaders that assume a centred perspective or a rigid camera.
//!
//! Bevy has no hook for these, so each is a text replacement in the loaded asset. None changes what
//! a stock camera draws: it applies only to a [marked](mark) or a skewed view, or only culls less.
//! `tests/render` in the workspace fails if a Bevy release moves one of the lines.

mod patches;

use bevy::{prelude::*, shader::Source};

use patches::PATCHES;

/// 2⁻⁸⁰. Multiplied by this, a number in the matrix's bottom row changes no result.
const HIDDEN: f32 = 1.0 / (1u128 << 80) as f32;

/// Tells the shaders that this is a `PhigsCamera`. For a parallel one they also learn how far its
/// subject and its PRP are from the eye. The view uniform has no spare field, so these ride in the
/// matrix.
pub(super) fn mark(clip_from_view: &mut Mat4, subject_and_prp: Option<[f32; 2]>) {
    // The game has put a matrix of its own in place of ours, and it needs these entries.
    if clip_from_view.x_axis.w.abs().max(clip_from_view.y_axis.w.abs()) > 1e-12 {
        return;
    }
    let [subject, prp] = subject_and_prp.unwrap_or([0.0, 1.0]);
    clip_from_view.x_axis.w = subject * HIDDEN;
    clip_from_view.y_axis.w = prp * HIDDEN;
}

/// What the patches' code may say. `VIEW` is the view uniform. Any `PhigsCamera` is `OURS`, and a
/// parallel one is `PARALLEL` too.
const WORDS: [(&str, &str); 6] = [
    (
        "OURS",
        "(PARALLEL || (VIEW.clip_from_view[1][3] > 0.0 && VIEW.clip_from_view[1][3] < 1e-12))",
    ),
    ("PARALLEL", "(VIEW.clip_from_view[0][3] != 0.0 && abs(VIEW.clip_from_view[0][3]) < 1e-12)"),
    ("SUBJECT_DEPTH", "(VIEW.clip_from_view[3][2] - SUBJECT * VIEW.clip_from_view[2][2])"),
    ("SUBJECT", "(VIEW.clip_from_view[0][3] * 0x1p80f)"),
    ("PRP", "(VIEW.clip_from_view[1][3] * 0x1p80f)"),
    ("BACKWARD", "normalize(VIEW.world_from_view[2].xyz)"),
];

struct Patch {
    /// The end of the shader's path.
    file: &'static str,
    /// How that shader names the view uniform.
    view: &'static str,
    /// Bevy's text, and its replacement, in which `BEVY` is that text.
    edits: &'static [(&'static str, &'static str)],
}

impl Patch {
    /// The new source, or the text that it lacks.
    fn apply(&self, source: &str) -> Result<String, &'static str> {
        let mut source = source.to_owned();
        for &(old, new) in self.edits {
            if source.matches(old).count() != 1 {
                return Err(old);
            }
            let new =
                WORDS.iter().fold(new.to_owned(), |new, (word, code)| new.replace(word, code));
            source = source.replace(old, &new.replace("VIEW", self.view).replace("BEVY", old));
        }
        Ok(source)
    }
}

/// Which of the patches have met their shader.
#[derive(Resource, Default)]
pub(super) struct Done([bool; PATCHES.len()]);

pub(super) fn any_pending(done: Res<Done>) -> bool {
    done.0.contains(&false)
}

/// Runs before the frame's asset events go out, so the renderer never sees a shader unpatched.
pub(super) fn patch(mut shaders: ResMut<Assets<Shader>>, mut done: ResMut<Done>) {
    for (patch, done) in PATCHES.iter().zip(&mut done.0).filter(|(_, done)| !**done) {
        let is_it = |shader: &Shader| shader.path.ends_with(patch.file);
        let Some((id, shader)) = shaders.iter().find(|(_, shader)| is_it(shader)) else { continue };
        *done = true;
        match (patch.apply(shader.source.as_str()), shaders.get_mut(id)) {
            (Ok(source), Some(mut shader)) => shader.source = Source::Wgsl(source.into()),
            (Err(missing), _) => warn!(
                "{} lacks `{missing}`, so it may be wrong under parallel and oblique views",
                patch.file
            ),
            (Ok(_), None) => {}
        }
    }
}
