// What `renderer/view_marks.rs` has hidden in the bottom row of the projection matrix.

#define_import_path bevy_phigs::marks

#import bevy_pbr::mesh_view_bindings::view

// The hidden number in that column, or zero if a projection really uses the place.
fn hidden(column: u32) -> f32 {
    let entry = view.clip_from_view[column][3];
    return select(0.0, entry * 1.2089258e24, abs(entry) < 1e-12);
}

fn is_parallel() -> bool {
    return view.clip_from_view[3][3] == 1.0;
}

// Whether a shadow map is being drawn.
fn is_light() -> bool {
    return hidden(1u) < 0.0 && hidden(0u) == 0.0;
}

// The camera's number among those that see through walls, from 1. It is 0 for any other view.
fn slot() -> u32 {
    return u32(max(select(hidden(1u) - 0.5, hidden(2u) * 0.5, is_parallel()), 0.0));
}

// The length along the camera's y that is drawn as high as a unit of the view plane.
fn unit_height() -> f32 {
    let height = hidden(2u) - 2.0 * f32(slot());
    return select(1.0, height, is_parallel() && height > 0.0);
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
// world, by a shift that `pixel_art/lighting.rs` has hidden in the matrix.
fn dither(pixel: vec2<f32>) -> f32 {
    let entry = view.clip_from_view[0][1];
    let shift = u32(select(0.0, entry * 1.2089258e24 + 0.5, entry > 0.0 && entry < 1e-12));
    let y = u32(pixel.y) + (shift >> 3u);
    let mixed = (u32(pixel.x) + shift) ^ y;
    let high = (mixed & 1u) * 32u + (y & 1u) * 16u + (mixed & 2u) * 4u + (y & 2u) * 2u;
    return (f32(high + (mixed & 4u) / 2u + (y & 4u) / 4u) + 0.5) / 64.0;
}
