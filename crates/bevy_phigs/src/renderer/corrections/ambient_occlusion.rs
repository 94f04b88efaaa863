//! Bevy's SSAO is written for perspective, and keeps its depths in sixteen bits. It also measures angles
//! in view space, which an oblique view skews and stretches.
//!
//! Test: `ambient_occlusion_darkens_creases_and_leaves_open_ground`.

use crate::renderer::shader_patcher::patch::Patch;

pub(crate) const PATCHES: &[Patch] = &[
    Patch {
        file: "bevy_pbr/ssao/preprocess_depth",
        view: Some("view"),
        code: include_str!("shaders/ambient_occlusion_depth.wgsl"),
        edits: &[(
            "textureGather(input_depth, point_clamp_sampler, depths_uv, vec2<i32>(1i, 1i))",
            "phigs_stored_depths(BEVY)",
        )],
    },
    Patch {
        file: "bevy_pbr/ssao/ssao",
        view: Some("view"),
        code: include_str!("shaders/ambient_occlusion.wgsl"),
        edits: &[
            // A driver may fuse a division with the sum that follows it. An edit between the two would round a stock
            // camera's picture differently, so these edits come before the divisions.
            (
                "view.view_from_clip * vec4<f32>(clip_xy, depth, 1.0)",
                "phigs_position(clip_xy, depth)",
            ),
            (
                "normalize(-pixel_position)",
                "normalize(select(-pixel_position, vec3(0.0, 0.0, 1.0), phigs_parallel()))",
            ),
            ("depth_center * 0.011", "phigs_edge_scale(depth_center) * 0.011"),
            ("pixel_depth += 0.00001;", "pixel_depth += phigs_depth_bias(pixel_depth);"),
            (
                "return view_from_world * world_normal;",
                "if phigs_parallel() { return world_normal * phigs_rigid_axes(); } BEVY",
            ),
            (
                "view.clip_from_view[0][0]) / pixel_position.z;",
                "view.clip_from_view[0][0]) / select(pixel_position.z, -1.0, phigs_parallel());",
            ),
            (
                "textureSampleLevel(preprocessed_depth, linear_clamp_sampler, uv, sample_mip_level).r",
                "select(BEVY, PHIGS_OUTSIDE, phigs_is_outside(uv, sample_mip_level))",
            ),
            (
                "vec2<f32>(omega.x, -omega.y) * sample_scale",
                "phigs_on_screen(omega) * sample_scale",
            ),
        ],
    },
];
