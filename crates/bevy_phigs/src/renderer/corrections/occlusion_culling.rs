//! Bevy works a mesh's depth out from its distance, as if there were no back plane and no tilt. The
//! depths of its corners are right for any projection.
//!
//! Test: `culling_drops_nothing_visible`.

use crate::renderer::shader_patcher::patch::Patch;

pub(crate) const PATCHES: &[Patch] = &[Patch {
    file: "bevy_pbr/render/mesh_preprocess",
    view: None,
    code: "",
    edits: &[
        ("var max_depth_view = neg_infinity;", "BEVY var phigs_nearest = neg_infinity;"),
        (
            "max_depth_view = max(max_depth_view, view_pos.z);",
            "BEVY phigs_nearest = max(phigs_nearest, select(ndc_pos.z, 1.0, view_pos.z >= 0.0));",
        ),
        (
            "if (max_depth_ndc < occluder_depth_ndc)",
            "if (max(max_depth_ndc, phigs_nearest) < occluder_depth_ndc)",
        ),
    ],
}];
