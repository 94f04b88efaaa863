
// How far along a projector the fog volume begins and ends, from `start` in view space.
fn phigs_span_of_fog(start: vec3<f32>) -> vec2<f32> {
    let uvw_from_view = volumetric_fog.uvw_from_world * VIEW.world_from_view;
    let origin = (uvw_from_view * vec4(start, 1.0)).xyz;
    let way = -uvw_from_view[2].xyz;
    let never_zero = select(way, vec3(1e-12), abs(way) < vec3(1e-12));
    let low = -origin / never_zero;
    let high = (1.0 - origin) / never_zero;
    let enters = min(low, high);
    let leaves = max(low, high);
    return vec2(max(max(enters.x, enters.y), max(enters.z, 0.0)), min(min(leaves.x, leaves.y), leaves.z));
}

// Sets `start` to where a pixel's projector enters the fog, in view space, and returns the distance
// from the eye at which it leaves.
fn phigs_cross_fog(pixel: vec4<f32>, start: ptr<function, vec3<f32>>) -> f32 {
    let front = position_ndc_to_view(vec3(frag_coord_to_ndc(pixel).xy, 1.0));
    let span = phigs_span_of_fog(front);
    *start = front - vec3(0.0, 0.0, span.x);
    return span.y - front.z;
}

// Keeps F and B from cutting the volume's hull, which only has to cover the right pixels.
fn phigs_unclipped(corner: vec4<f32>) -> vec4<f32> {
    return vec4(corner.xy, select(corner.z, 0.5 * corner.w, phigs_parallel()), corner.w);
}

// Half the volume's diagonal, in the world.
fn phigs_bounding_radius(in_view_space: f32) -> f32 {
    if !phigs_parallel() { return in_view_space; }
    let rows = transpose(volumetric_fog.uvw_from_world);
    let diagonal = cross(rows[1].xyz, rows[2].xyz) + cross(rows[2].xyz, rows[0].xyz) + cross(rows[0].xyz, rows[1].xyz);
    return 0.5 * length(diagonal / dot(rows[0].xyz, cross(rows[1].xyz, rows[2].xyz)));
}
