
// In a parallel view, the way runs along the projector from as far back as the PRP.
fn phigs_way_through_fog(from_eye: vec3<f32>) -> vec3<f32> {
    if !phigs_parallel() { return from_eye; }
    return -phigs_backward() * max(-dot(from_eye, phigs_backward()) - phigs_prp(), 1e-4);
}
