// What the view that is being drawn is like. The functions of `renderer/reserved.wgsl` are added to these.

#define_import_path bevy_phigs::viewer

#import bevy_pbr::mesh_view_bindings::view

fn is_parallel() -> bool {
    return view.clip_from_view[3][3] == 1.0;
}

// The direction from a point to the viewer, along its projector.
fn toward_viewer(point: vec3<f32>) -> vec3<f32> {
    return normalize(select(view.world_position - point, view.world_from_view[2].xyz, is_parallel()));
}

// A sprite is lit much as the ground is, so that it does not go dark with the sun behind it.
fn sprite_normal(anchor: vec3<f32>) -> vec3<f32> {
    let toward = toward_viewer(anchor).xz;
    let level = 0.4 * toward / max(length(toward), 1e-4);
    return normalize(vec3(level.x, 1.0, level.y));
}

// Bayer's ordered dither of 8 by 8 pixels, strictly between 0 and 1. Under pixel art it stays where it is in the
// world.
fn dither(pixel: vec2<f32>) -> f32 {
    let shifted = vec2<u32>(pixel) + phigs_look().dither_shift;
    let y = shifted.y;
    let mixed = shifted.x ^ y;
    let high = (mixed & 1u) * 32u + (y & 1u) * 16u + (mixed & 2u) * 4u + (y & 2u) * 2u;
    return (f32(high + (mixed & 4u) / 2u + (y & 4u) / 4u) + 0.5) / 64.0;
}
