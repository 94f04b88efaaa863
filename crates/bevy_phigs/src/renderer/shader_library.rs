//! Adding this crate's own shaders to an app.
//!
//! They are written for Bevy 0.19, with one import on a line and one statement under an `#ifdef`.
//! That much can be turned into Bevy 0.20's WESL a line at a time.

use bevy::prelude::*;

use super::reserved;
use crate::version::{BEVY_MINOR, SHADER_EXTENSION, new_shader};

/// Stores a shader under `handle`. Other shaders import it as `bevy_phigs::NAME`.
pub fn add(app: &mut App, handle: &Handle<Shader>, name: &str, wgsl: &str) {
    let mut shaders = app.world_mut().resource_mut::<Assets<Shader>>();
    store(&mut shaders, handle, &format!("bevy_phigs/{name}"), translated(wgsl));
}

/// The asset path of a shader that is built into the program. `name` has no extension.
pub(super) fn embedded_path(name: &str) -> String {
    format!("embedded://{name}.{SHADER_EXTENSION}")
}

/// Stores `text`, which is already in the shader language of this version of Bevy.
pub(super) fn store(
    shaders: &mut Assets<Shader>,
    handle: &Handle<Shader>,
    name: &str,
    text: String,
) {
    // Only a handle with an index can be out of date, and these have UUIDs.
    let _ = shaders.insert(handle, new_shader(text, embedded_path(name)));
}

/// A shader for Bevy 0.19, in the shader language of this version of Bevy, and with the [`reserved`] values.
pub(crate) fn translated(wgsl: &str) -> String {
    let wgsl = reserved::filled_in(wgsl);
    match BEVY_MINOR {
        ..=19 => wgsl,
        20.. => to_wesl(&wgsl),
    }
}

fn to_wesl(text: &str) -> String {
    let line = |line: &str| match line.split_once(' ').unwrap_or((line, "")) {
        ("#import", path) => {
            let path = path.replace("bevy_pbr::", "bevy_pbr::render::");
            format!("import {};\n", path.replace("render::prepass_", "prepass::"))
        }
        ("#ifdef", name) => format!("@if({name})\n"),
        ("#ifndef", name) => format!("@if(!{name})\n"),
        ("#endif" | "#define_import_path", _) => "\n".into(),
        _ => line.replace("#{MATERIAL_BIND_GROUP}", "constants::MATERIAL_BIND_GROUP") + "\n",
    };
    text.lines().map(line).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_directive_becomes_one_line_of_wesl_whatever_the_line_endings() {
        let wgsl =
            "#import bevy_pbr::mesh_functions::get_tag\r\n#ifndef LIT\r\ndiscard;\r\n#endif\r\n";
        let wesl = "import bevy_pbr::render::mesh_functions::get_tag;\n@if(!LIT)\ndiscard;\n\n";
        assert_eq!(to_wesl(wgsl), wesl);
    }
}
