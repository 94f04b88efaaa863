
// How far on screen to reach for a sample of the blur. Under Bevy's default perspective, that is
// the same length in the world at any distance. A parallel view takes that length, across the
// projectors.
fn phigs_blur(offset: vec2<f32>, aspect: f32) -> vec2<f32> {
    if !phigs_parallel() { return offset * vec2(1.0, aspect); }
    let up = normalize(VIEW.world_from_view[1].xyz);
    let across = cross(up, phigs_backward()) * offset.x - up * offset.y;
    let height_at_unit_distance = 2.0 * tan(radians(22.5));
    let reach = across * aspect * height_at_unit_distance;
    return (VIEW.clip_from_world * vec4(reach, 0.0)).xy * vec2(0.5, -0.5);
}

// What to add to the depth at `pixel` for the depth at `uv` of a point as far from the eye.
fn phigs_lean(pixel: vec2<f32>, uv: vec2<f32>) -> f32 {
    if !phigs_parallel() { return 0.0; }
    return dot(phigs_depth_slope(), uv - pixel / VIEW.viewport.zw);
}
