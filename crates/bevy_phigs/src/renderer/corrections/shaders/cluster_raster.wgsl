
// In view space a light is an ellipsoid within Bevy's sphere. This is true of a cluster that lies
// beyond the tangent plane facing the cluster's nearest point. `offset` runs from the cluster's
// centre to the light's.
fn phigs_misses(offset: vec3<f32>, sphere_radius: f32, half_size: vec3<f32>) -> bool {
    if !phigs_parallel() { return false; }
    let low = offset - half_size;
    let high = offset + half_size;
    let metric = transpose(VIEW.world_from_view) * VIEW.world_from_view;
    let straight = clamp(vec3(0.0), low, high);
    let slid = clamp(-straight.yx * metric[0][1] / vec2(metric[0][0], metric[1][1]), low.xy, high.xy);
    let one = vec4(slid.x, straight.yz, 0.0);
    let other = vec4(straight.x, slid.y, straight.z, 0.0);
    let normal = (metric * select(one, other, dot(other, metric * other) < dot(one, metric * one))).xyz;
    let scale = compute_view_from_world_scale(VIEW.world_from_view);
    let radius = sphere_radius / max(scale.x, max(scale.y, scale.z));
    let reach = radius * length((vec4(normal, 0.0) * VIEW.view_from_world).xyz);
    return dot(normal, offset) > reach + dot(abs(normal), half_size);
}

// The tangent of a spot light's angle in view space, or −1 if that may be a right angle. A linear
// map multiplies the tangent of half of any angle by at most its condition number.
fn phigs_widened(tangent: f32) -> f32 {
    let metric = transpose(VIEW.world_from_view) * VIEW.world_from_view;
    let mean = (metric[0][0] + metric[1][1]) / 2.0;
    let spread = length(vec2(metric[0][0] - mean, metric[0][1]));
    let condition = sqrt(max(mean + spread, metric[2][2]) / max(min(mean - spread, metric[2][2]), 1e-12));
    if !(condition > 1.0001) { return tangent; }
    let of_half = tan(atan(tangent) / 2.0) * condition;
    return select(-1.0, 2.0 * of_half / (1.0 - of_half * of_half), of_half < 0.999);
}
