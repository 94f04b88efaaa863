//! Bevy fades its infinite grid by the distance and the direction to the eye, which in a parallel view stands
//! far back. The distance is taken from the PRP instead, as that of fog is.
//!
//! Test: `the_infinite_grid_is_as_bright_as_under_a_stock_camera`.

use bevy::{asset::AssetPath, prelude::*, tasks::futures::now_or_never};

use crate::renderer::{shader_library, shader_patcher::patch::Patch};

const PATCHES: &[Patch] = &[Patch {
    file: "bevy_dev_tools/infinite_grid",
    view: Some("view"),
    code: "",
    edits: &[
        ("-view_space_pos.z", "select(BEVY, max(BEVY - phigs_prp(), 0.0), phigs_parallel())"),
        (
            "normalize(view.world_position - frag_pos_3d)",
            "select(BEVY, phigs_backward(), phigs_parallel())",
        ),
    ],
}];

/// There are none unless the app has `InfiniteGridPlugin`. That is in a crate which this one does not need,
/// so it is known by its shader.
pub(super) fn patches(assets: &AssetServer) -> &'static [Patch] {
    let path = AssetPath::from(shader_library::embedded_path(PATCHES[0].file));
    // An embedded file is in memory, so it is read at once.
    let has_shader = assets
        .get_source(path.source())
        .is_ok_and(|source| matches!(now_or_never(source.reader().read(path.path())), Some(Ok(_))));
    if has_shader { PATCHES } else { &[] }
}
