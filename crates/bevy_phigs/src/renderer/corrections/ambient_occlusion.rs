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
            ("vec4<f32>(clip_xy, depth, 1.0)", "vec4<f32>(clip_xy, phigs_ndc_depth(depth), 1.0)"),
            ("depth_center * 0.011", "phigs_edge_scale(depth_center) * 0.011"),
            ("pixel_depth += 0.00001;", "pixel_depth += phigs_depth_bias(pixel_depth);"),
            (
                "return view_from_world * world_normal;",
                "if phigs_parallel() { return world_normal * phigs_rigid_axes(); } BEVY",
            ),
            ("normalize(-pixel_position)", "select(BEVY, vec3(0.0, 0.0, 1.0), phigs_parallel())"),
            (
                "view.clip_from_view[0][0]) / pixel_position.z;",
                "view.clip_from_view[0][0]) / select(pixel_position.z, -1.0, phigs_parallel());",
            ),
            (
                "let depth = textureSampleLevel(preprocessed_depth, linear_clamp_sampler, uv, sample_mip_level).r;",
                "BEVY if phigs_is_outside(uv, sample_mip_level) { return vec3(0.0, 0.0, -1e12); }",
            ),
            ("return view_xyz;", "return phigs_rigid_position(view_xyz);"),
            (
                "vec2<f32>(omega.x, -omega.y) * sample_scale",
                "phigs_on_screen(omega) * sample_scale",
            ),
        ],
    },
];
