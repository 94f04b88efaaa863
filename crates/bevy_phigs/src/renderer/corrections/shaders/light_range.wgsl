
// Moves `index` to the next light that is in range of `point`, and not wholly behind the surface.
// The others add nothing, unless to the far side of a translucent surface, or to a clearcoat, which
// has a normal of its own. With a `continue` in Bevy's loop in place of this one, Mesa's software
// device gets slower. Keep `light_range.wesl` the same.
#ifndef PREPASS_FRAGMENT
fn phigs_seek_light(index: ptr<function, u32>, end: u32, point: vec3<f32>, normal: vec3<f32>) -> bool {
#ifndef STANDARD_MATERIAL_DIFFUSE_TRANSMISSION
    if phigs_parallel() {
        for (; *index < end; *index += 1u) {
            let light = &view_bindings::clustered_lights.data[clustering::get_clusterable_object_id(*index)];
            let way = (*light).position_radius.xyz - point;
            var reaches = dot(way, way) * (*light).color_inverse_square_range.w < 1.0;
#ifndef STANDARD_MATERIAL_CLEARCOAT
            reaches = reaches & (dot(way, normal) > -(*light).position_radius.w);
#endif
            if reaches { break; }
        }
    }
#endif
    return *index < end;
}
#endif
