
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

// The camera's axes in the world, with no skew or stretch. A parallel view's occlusion is found along these.
fn phigs_rigid_axes() -> mat3x3<f32> {
    let up = normalize(VIEW.world_from_view[1].xyz);
    return mat3x3(cross(up, phigs_backward()), up, phigs_backward());
}

fn phigs_rigid_position(in_view: vec3<f32>) -> vec3<f32> {
    if !phigs_parallel() { return in_view; }
    return (VIEW.world_from_view * vec4(in_view, 0.0)).xyz * phigs_rigid_axes();
}

// Beyond the picture Bevy repeats the last depth, which darkens the border of sloping ground.
fn phigs_is_outside(uv: vec2<f32>, mip_level: f32) -> bool {
    return phigs_camera() && any(abs(uv - 0.5) > 0.5 - exp2(mip_level) / VIEW.viewport.zw);
}

// The step on screen for a slice's direction. Bevy multiplies it by the projection's scale along x.
fn phigs_on_screen(direction: vec2<f32>) -> vec2<f32> {
    if !phigs_parallel() { return vec2(direction.x, -direction.y); }
    let drawn = VIEW.clip_from_world * vec4(phigs_rigid_axes() * vec3(direction, 0.0), 0.0);
    return vec2(drawn.x, -drawn.y) / VIEW.clip_from_view[0][0];
}
