
// A number that grows evenly with the distance from the eye. In a parallel view it is in world
// units. It starts a whole depth range from zero, because Bevy's bias against rounding is a share
// of it, and the depth buffer's rounding is a share of that range.
fn phigs_distance(depth: f32, uv: vec2<f32>) -> f32 {
    if phigs_parallel() {
        return (2.0 - depth + dot(phigs_depth_slope(), uv - 0.5)) / VIEW.clip_from_view[2][2];
    }
    // This entry is zero without a back plane.
    return 1.0 / select(depth, depth + VIEW.clip_from_view[2][2], phigs_camera());
}

fn phigs_texel_center(uv: vec2<f32>, size: vec2<f32>) -> vec2<f32> {
    return (floor(uv * size) + 0.5) / size;
}

// In the picture's outermost half texel the depth no longer slopes, so a surface would hit itself.
fn phigs_beyond_the_border(uv: vec2<f32>, size: vec2<f32>) -> f32 {
    return select(0.0, 1e12, phigs_parallel() && any(abs(uv - 0.5) > 0.5 - 0.5 / size));
}
