//! A set of edits to one of Bevy's shaders.

use crate::version::by_version;

/// How to name the view uniform in a shader that does not import it.
pub(super) const MESH_VIEW: &str =
    by_version("bevy_pbr::mesh_view_bindings::view", "package::render::mesh_view_bindings::view");

/// Ends up in every edited shader.
const SEAL: &str = "\n// The rest is from bevy_phigs.\n";

pub(in crate::renderer) struct Patch {
    /// The shader's embedded path, without its extension.
    pub file: &'static str,
    /// How that shader names the view uniform, if the code needs it. It stands for `VIEW`, and
    /// brings the functions in `shaders/view.wgsl`.
    pub(super) view: Option<&'static str>,
    /// Functions to add to the shader.
    pub(super) code: &'static str,
    /// Text that the shader has once, and its replacement, in which `BEVY` is that text.
    pub(super) edits: &'static [(&'static str, &'static str)],
}

impl Patch {
    /// Why it cannot be applied to `source`, if it cannot.
    pub fn objection(&self, source: &str) -> Option<String> {
        self.edits.iter().find_map(|(old, _)| match source.matches(old).count() {
            0 => Some(format!("Bevy's shader {} lacks `{old}`", self.file)),
            1 => None,
            _ => Some(format!("Bevy's shader {} has `{old}` more than once", self.file)),
        })
    }

    /// Applies patches that have no [`objection`](Self::objection) to the `source`.
    pub fn apply<'a>(patches: impl Iterator<Item = &'a Self>, source: &str) -> String {
        let (mut source, mut added, mut view) = (source.to_owned(), String::new(), None);
        let mut seal = "";
        for patch in patches {
            for (old, new) in patch.edits {
                source = source.replacen(old, &new.replace("BEVY", old), 1);
            }
            added += patch.code;
            (view, seal) = (view.or(patch.view), SEAL);
        }
        if let Some(view) = view {
            added =
                (added + include_str!("shaders/view.wgsl")).replace("VIEW.", &format!("{view}."));
        }
        source + seal + &added
    }

    /// Whether `source` has had patches applied.
    pub fn is_in(source: &str) -> bool {
        source.contains(SEAL)
    }
}
