//! The shaders of this module.
//!
//! They are written for Bevy 0.19, with one import on a line and one statement under an `#ifdef`.
//! That much can be turned into Bevy 0.20's WESL a line at a time.

use bevy::{
    asset::{AssetEventSystems, uuid_handle},
    prelude::*,
    shader::Source,
};

use crate::version::{SHADER_EXTENSION, by_version};

pub(super) const SILHOUETTE: Handle<Shader> = uuid_handle!("5f1d0c52-6a0e-4b0b-9d59-0c7a3e8b1a01");
pub(super) const SPRITE_VERTEX: Handle<Shader> =
    uuid_handle!("5f1d0c52-6a0e-4b0b-9d59-0c7a3e8b1a02");
pub(super) const SPRITE_FORWARD: Handle<Shader> =
    uuid_handle!("5f1d0c52-6a0e-4b0b-9d59-0c7a3e8b1a08");
pub(super) const SPRITE_PREPASS: Handle<Shader> =
    uuid_handle!("5f1d0c52-6a0e-4b0b-9d59-0c7a3e8b1a09");
pub(super) const UPSCALE: Handle<Shader> = uuid_handle!("5f1d0c52-6a0e-4b0b-9d59-0c7a3e8b1a03");
const MARKS: Handle<Shader> = uuid_handle!("5f1d0c52-6a0e-4b0b-9d59-0c7a3e8b1a04");
const SEE_THROUGH: Handle<Shader> = uuid_handle!("5f1d0c52-6a0e-4b0b-9d59-0c7a3e8b1a05");
const SPRITE: Handle<Shader> = uuid_handle!("5f1d0c52-6a0e-4b0b-9d59-0c7a3e8b1a0a");
const CUT_FACE: Handle<Shader> = uuid_handle!("5f1d0c52-6a0e-4b0b-9d59-0c7a3e8b1a0b");

/// One of Bevy's fragment shaders, and its copy that leaves out what is cut away.
struct CutCopy {
    of: &'static str,
    handle: Handle<Shader>,
    /// What the copy imports from `bevy_phigs`.
    import: &'static str,
    /// Text that Bevy's shader has, and its replacement, in which `BEVY` is that text.
    edit: (&'static str, &'static str),
}

static COPIES: [CutCopy; 2] = [
    CutCopy {
        of: "bevy_pbr/render/pbr",
        handle: uuid_handle!("5f1d0c52-6a0e-4b0b-9d59-0c7a3e8b1a06"),
        import: "cut_face::with_cut",
        // The textures have been sampled by then. Some drivers sample wrongly after a discard.
        edit: ("apply_decals(&pbr_input);", "BEVY pbr_input = with_cut(pbr_input);"),
    },
    CutCopy {
        of: "bevy_pbr/render/pbr_prepass",
        handle: uuid_handle!("5f1d0c52-6a0e-4b0b-9d59-0c7a3e8b1a07"),
        import: "see_through::cut_away",
        edit: (
            by_version(
                "pbr_prepass_functions::prepass_alpha_discard(in);",
                "pbr_prepass_functions::prepass_sample_color_and_alpha_discard(in);",
            ),
            "{ BEVY cut_away(in.position, in.world_position); }",
        ),
    },
];

/// The shaders of Bevy's that are still to be copied.
#[derive(Resource)]
struct Uncopied(Vec<(&'static CutCopy, Handle<Shader>)>);

pub(super) fn install(app: &mut App) {
    let mut shaders = app.world_mut().resource_mut::<Assets<Shader>>();
    for (handle, name, text) in [
        (MARKS, "marks", include_str!("shaders/marks.wgsl")),
        (SEE_THROUGH, "see_through", include_str!("shaders/see_through.wgsl")),
        (SILHOUETTE, "silhouette", include_str!("shaders/silhouette.wgsl")),
        (CUT_FACE, "cut_face", include_str!("shaders/cut_face.wgsl")),
        (SPRITE, "sprite", include_str!("shaders/sprite.wgsl")),
        (SPRITE_VERTEX, "sprite_vertex", include_str!("shaders/sprite_vertex.wgsl")),
        (SPRITE_FORWARD, "sprite_forward", include_str!("shaders/sprite_forward.wgsl")),
        (SPRITE_PREPASS, "sprite_prepass", include_str!("shaders/sprite_prepass.wgsl")),
        (UPSCALE, "upscale", include_str!("shaders/upscale.wgsl")),
    ] {
        store(&mut shaders, &handle, &format!("bevy_phigs/{name}"), translated(text));
    }
    let assets = app.world().resource::<AssetServer>();
    let originals = COPIES.iter().map(|copy| (copy, assets.load(path(copy.of))));
    let waiting = |uncopied: Res<Uncopied>| !uncopied.0.is_empty();
    app.insert_resource(Uncopied(originals.collect()))
        .add_systems(PostUpdate, copy.run_if(waiting).before(AssetEventSystems));
}

/// If `shader` is one of `StandardMaterial`'s, replaces it with its copy.
pub(super) fn add_the_cut(shader: &mut Handle<Shader>) {
    let name = shader.path().map(|path| path.path().with_extension(""));
    if let Some(copy) = COPIES.iter().find(|copy| name.as_deref() == Some(copy.of.as_ref())) {
        *shader = copy.handle.clone();
    }
}

fn copy(mut uncopied: ResMut<Uncopied>, mut shaders: ResMut<Assets<Shader>>) {
    uncopied.0.retain(|(CutCopy { of, handle, import, edit: (old, new) }, original)| {
        let source = shaders.get(original).map(|shader| &shader.source);
        let Some(Source::Wgsl(text) | Source::Wesl(text)) = source else { return true };
        if !text.contains(old) {
            warn!("bevy_phigs cannot cut openings in walls: Bevy's shader {of} lacks `{old}`");
        }
        let import = translated(&format!("#import bevy_phigs::{import}\n"));
        let text = import + &text.replace(old, &new.replace("BEVY", old));
        store(&mut shaders, handle, &format!("{of}_with_openings"), text);
        false
    });
}

fn path(name: &str) -> String {
    format!("embedded://{name}.{SHADER_EXTENSION}")
}

fn store(shaders: &mut Assets<Shader>, handle: &Handle<Shader>, name: &str, text: String) {
    #[cfg(not(bevy_0_20))]
    let shader = Shader::from_wgsl(text, path(name));
    #[cfg(bevy_0_20)]
    let shader = Shader::from_wesl(text, path(name));
    // Only an index can be out of date, and these handles have none.
    let _ = shaders.insert(handle, shader);
}

fn translated(text: &str) -> String {
    if !cfg!(bevy_0_20) {
        return text.into();
    }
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
