
// Sixteen bits cannot hold a deep parallel range, but they can hold the distance from the subject.
fn phigs_stored_depths(depths: vec4<f32>) -> vec4<f32> {
    if !phigs_parallel() { return depths; }
    return clamp((depths - phigs_subject_depth()) / VIEW.clip_from_view[2][2], vec4(-6e4), vec4(6e4));
}
