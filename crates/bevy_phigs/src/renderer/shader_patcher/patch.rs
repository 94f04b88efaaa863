//! A set of edits to one of Bevy's shaders.

use crate::{
    renderer::{reserved, shader_library::translated},
    version::BEVY_MINOR,
};

/// The full name of the view uniform, for a shader that does not import it.
pub(crate) const MESH_VIEW: &str = match BEVY_MINOR {
    ..=19 => "bevy_pbr::mesh_view_bindings::view",
    20.. => "package::render::mesh_view_bindings::view",
};

/// Every patched shader has this text, by which it is known again.
const MARKER: &str = "\n// The rest is from bevy_phigs.\n";

/// Edits to one shader, with the functions that they call.
pub(crate) struct Patch {
    /// The shader's embedded path, without its extension.
    pub file: &'static str,
    /// The name of the view uniform in that shader, if the patch needs it. The name replaces `VIEW`
    /// in the code, and the functions in `reserved.wgsl` are added too.
    pub view: Option<&'static str>,
    /// Functions to add to the shader. They are [`translated`] for this version of Bevy.
    pub code: &'static str,
    /// Text that the shader has, and its replacement, in which `BEVY` is that text.
    pub edits: &'static [(&'static str, &'static str)],
}

impl Patch {
    /// Checks that `source` has each text that is to be replaced: once, unless it `may_repeat`.
    pub fn check(&self, source: &str, may_repeat: bool) -> Result<(), String> {
        self.edits.iter().try_for_each(|(old, _)| match source.matches(old).count() {
            0 => Err(format!("Bevy's shader {} lacks `{old}`", self.file)),
            2.. if !may_repeat => {
                Err(format!("Bevy's shader {} has `{old}` more than once", self.file))
            }
            _ => Ok(()),
        })
    }

    /// Applies patches that have passed their [`check`](Self::check) to `source`.
    pub fn apply<'a>(patches: impl Iterator<Item = &'a Self>, source: &str) -> String {
        let (mut source, mut added, mut view) = (source.to_owned(), String::new(), None);
        let mut seal = "";
        for patch in patches {
            for (old, new) in patch.edits {
                source = source.replace(old, &reserved::filled_in(new).replace("BEVY", old));
            }
            added += &translated(patch.code);
            (view, seal) = (view.or(patch.view), MARKER);
        }
        if let Some(view) = view {
            added = added.replace("VIEW.", &format!("{view}.")) + &reserved::view_functions(view);
        }
        source + seal + &added
    }

    /// Whether `source` has had patches applied.
    pub fn is_in(source: &str) -> bool {
        source.contains(MARKER)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const PATCH: Patch =
        Patch { file: "fog", view: None, code: "fn half() {}", edits: &[("a + b", "half(BEVY)")] };

    #[test]
    fn a_missing_or_repeated_text_is_named() {
        assert_eq!(PATCH.check("a + b", false), Ok(()));
        assert_eq!(PATCH.check("a + b; a + b", true), Ok(()));
        assert_eq!(PATCH.check("a - b", true), Err("Bevy's shader fog lacks `a + b`".into()));
        assert!(PATCH.check("a + b; a + b", false).unwrap_err().ends_with("more than once"));
    }

    #[test]
    fn a_patched_shader_keeps_bevys_text_and_is_known_again() {
        let patched = Patch::apply([&PATCH].into_iter(), "return a + b;");
        assert!(
            patched.starts_with("return half(a + b);")
                && patched.trim_end().ends_with("fn half() {}")
        );
        assert!(Patch::is_in(&patched) && !Patch::is_in("return a + b;"));
        assert_eq!(Patch::apply([].into_iter(), "return a + b;"), "return a + b;");
    }
}
