
// `light_range.wgsl`, with the conditions written for WESL.
@if(!PREPASS_FRAGMENT)
fn phigs_seek_light(index: ptr<function, u32>, end: u32, point: vec3<f32>, normal: vec3<f32>) -> bool {
    @if(!STANDARD_MATERIAL_DIFFUSE_TRANSMISSION)
    if phigs_parallel() {
        for (; *index < end; *index += 1u) {
            let light = &view_bindings::clustered_lights.data[clustering::get_clusterable_object_id(*index)];
            let way = (*light).position_radius.xyz - point;
            var reaches = dot(way, way) * (*light).color_inverse_square_range.w < 1.0;
            @if(!STANDARD_MATERIAL_CLEARCOAT) {
                reaches = reaches & (dot(way, normal) > -(*light).position_radius.w);
            }
            if reaches { break; }
        }
    }
    return *index < end;
}
