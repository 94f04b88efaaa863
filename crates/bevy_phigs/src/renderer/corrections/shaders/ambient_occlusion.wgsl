
// The reverse of `phigs_stored_depths`.
fn phigs_ndc_depth(stored: f32) -> f32 {
    return select(stored, phigs_subject_depth() + stored * VIEW.clip_from_view[2][2], phigs_parallel());
}

// What a step in depth is compared with, to find edges: in a parallel view, the picture's height.
fn phigs_edge_scale(stored: f32) -> f32 {
    return select(stored, 2.0 / VIEW.clip_from_view[1][1], phigs_parallel());
}

fn phigs_depth_bias(stored: f32) -> f32 {
    return select(0.00001, 0.05 + 0.002 * abs(stored), phigs_parallel());
}

// Under skew, normals take the inverse transpose.
fn phigs_view_normal(normal: vec3<f32>) -> vec3<f32> {
    return normalize((vec4(normal, 0.0) * VIEW.world_from_view).xyz);
}

// Beyond the picture Bevy repeats the last depth, which darkens the border of sloping ground.
fn phigs_is_outside(uv: vec2<f32>, mip_level: f32) -> bool {
    return phigs_ours() && any(abs(uv - 0.5) > 0.5 - exp2(mip_level) / VIEW.viewport.zw);
}

// Slices are angles on the screen, which are not angles in view space unless the units are square.
fn phigs_units() -> vec2<f32> {
    let units = vec2(1.0, VIEW.clip_from_view[1][1] / VIEW.clip_from_view[0][0]);
    return select(vec2(1.0), units, phigs_parallel());
}
