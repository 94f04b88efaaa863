
// Skew stretches a light's sphere by more than the lengths of the axes say.
fn phigs_stretch(axes: mat4x4<f32>) -> vec3<f32> {
    let skew = dot(normalize(axes[0].xyz), normalize(axes[1].xyz));
    return vec3(vec2(inverseSqrt(max(1.0 - abs(skew), 1e-6))), 1.0);
}
