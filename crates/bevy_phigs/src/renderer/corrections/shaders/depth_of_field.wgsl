
// The distance from the eye. Bevy's own is for the middle of the picture, which leaning F and B
// planes make different from the rest.
fn phigs_distance(in_the_middle: f32, pixel: vec2<f32>, depth: f32) -> f32 {
    if !phigs_parallel() { return in_the_middle; }
    let uv = (pixel - VIEW.viewport.xy) / VIEW.viewport.zw;
    return -(VIEW.view_from_clip * vec4((uv - 0.5) * vec2(2.0, -2.0), depth, 1.0)).z;
}
