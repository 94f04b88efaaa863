// What the vertex and fragment shaders of a sprite share.

#define_import_path bevy_phigs::sprite

#import bevy_phigs::see_through::cut_of_sprite

@group(#{MATERIAL_BIND_GROUP}) @binding(1) var image: texture_2d<f32>;
@group(#{MATERIAL_BIND_GROUP}) @binding(2) var image_sampler: sampler;

// WebGL2 has room for 15 of these.
struct SpriteFragment {
    @builtin(position) position: vec4<f32>,
    // The place in the image, in texels, and the clip-space z and w for a shadow map.
    @location(0) texel: vec4<f32>,
    // The place on a quad that faces the screen, and the height at which it is lit.
    @location(1) world: vec4<f32>,
    // The frame's corners, in texels.
    @location(2) @interpolate(flat) frame: vec4<f32>,
    @location(3) @interpolate(flat) tint: vec4<f32>,
    // The colour that is added, and the coarsest mip level in which frames do not mix.
    @location(4) @interpolate(flat) emissive: vec4<f32>,
    // Where it stands, and how far openings are open in it.
    @location(5) @interpolate(flat) anchor: vec4<f32>,
    // The pixel and the depth of its figure's feet, and the most that a wall may add to the depth.
    @location(6) @interpolate(flat) feet: vec4<f32>,
    // The change in depth for a pixel in x and in y, the most that this adds, and its layer.
    @location(7) @interpolate(flat) upright: vec4<f32>,
    // Each plane gives a depth from the offset to the feet. The sprite is kept before it if w is 1, and
    // behind it if w is -1.
    @location(8) @interpolate(flat) ground: vec4<f32>,
    @location(9) @interpolate(flat) first_wall: vec4<f32>,
    @location(10) @interpolate(flat) second_wall: vec4<f32>,
    @location(11) @interpolate(flat) third_wall: vec4<f32>,
    // The mesh's flags, its level of dither for a `VisibilityRange`, and whether it is unlit.
    @location(12) @interpolate(flat) mesh: vec3<i32>,
    // Its motion since the last frame.
#ifdef MOTION_VECTOR_PREPASS
    @location(13) @interpolate(flat) motion: vec3<f32>,
#endif
}

// The colour of the image. No filter reaches beyond the frame.
fn sample_frame(in: SpriteFragment) -> vec4<f32> {
    let footprint = max(length(dpdx(in.texel.xy)), length(dpdy(in.texel.xy)));
    let level = clamp(log2(max(footprint, 1.0)), 0.0, in.emissive.w);
    let inset = 0.5 * exp2(ceil(level));
    let texel = clamp(in.texel.xy, in.frame.xy + inset, in.frame.zw - inset);
    return textureSampleLevel(image, image_sampler, texel / vec2<f32>(textureDimensions(image)), level);
}

// The share that is left by the sprite's own opacity, by openings and by a fading roof.
fn opacity(in: SpriteFragment) -> f32 {
    var share = saturate(in.tint.a);
#ifdef PHIGS_SEE_THROUGH
    share *= 1.0 - cut_of_sprite(in.world.xyz, in.anchor.xyz, in.anchor.w);
#endif
    return share;
}

// The range of depths that a plane allows, as offsets from the depth of the feet.
fn allowed_by(plane: vec4<f32>, offset: vec3<f32>) -> vec2<f32> {
    let depth = dot(plane.xyz, offset);
    return vec2(select(-1.0, depth, plane.w > 0.0), select(1.0, depth, plane.w < 0.0));
}

// The depth of an upright sprite, moved along the projector to the side of each surface that its feet are
// on. All the layers of a figure get the very same number, and then differ in its last bits.
// `sprite/shape.rs` has the same rules.
fn depth_of(in: SpriteFragment) -> f32 {
    let offset = vec3(in.position.xy - in.feet.xy, 1.0);
    let upright = clamp(dot(in.upright.xy, offset.xy), -in.upright.z, in.upright.z);
    let a = allowed_by(in.first_wall, offset);
    let b = allowed_by(in.second_wall, offset);
    let c = allowed_by(in.third_wall, offset);
    let between_walls = min(max(upright, max(a.x, max(b.x, c.x))), min(a.y, min(b.y, c.y)));
    let within_reach = clamp(between_walls, upright - in.feet.w, upright + in.feet.w);
    let depth = clamp(in.feet.z + max(within_reach, allowed_by(in.ground, offset).x), 1e-20, 0.9999);
    return bitcast<f32>(bitcast<i32>(depth) + i32(in.upright.w));
}
