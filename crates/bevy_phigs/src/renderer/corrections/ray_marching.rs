//! Contact shadows and screen-space reflections march through the depth buffer. Bevy takes the
//! reciprocal of a depth for a distance, which holds only in perspective with no back plane.
//!
//! Tests: `contact_shadows` and `screen_space_reflections`.

use crate::renderer::shader_patcher::patch::{MESH_VIEW, Patch};

pub(crate) const PATCHES: &[Patch] = &[Patch {
    file: "bevy_pbr/ssr/raymarch",
    view: Some(MESH_VIEW),
    code: include_str!("shaders/ray_marching.wgsl"),
    edits: &[
        ("1.0 / ray_point_cs.z", "phigs_distance(ray_point_cs.z, interp_uv)"),
        (
            "1.0 / depth_sample_linear(interp_uv, (*distance_fn).depth_tex_size)",
            "phigs_distance(depth_sample_linear(interp_uv, (*distance_fn).depth_tex_size), interp_uv)
                + phigs_beyond_the_border(interp_uv, (*distance_fn).depth_tex_size)",
        ),
        (
            "1.0 / depth_sample_nearest(interp_uv, (*distance_fn).depth_tex_size)",
            "phigs_distance(depth_sample_nearest(interp_uv, (*distance_fn).depth_tex_size),
                phigs_texel_center(interp_uv, (*distance_fn).depth_tex_size))",
        ),
        ("1.0 / perspective_camera_near()", "select(BEVY, 1.0, phigs_parallel())"),
        // A negative depth is behind a perspective eye, but only beyond a parallel view's B.
        ("sign(end_cs.z)", "select(BEVY, 1.0, phigs_parallel())"),
    ],
}];
