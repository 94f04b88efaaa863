// What the vertex and fragment shaders of a sprite share.

#define_import_path bevy_phigs::sprite

#import bevy_pbr::mesh_view_bindings::view
#import bevy_phigs::viewer::phigs_is_light
#import bevy_phigs::viewer::sprite_normal
#import bevy_phigs::viewer::toward_viewer
#import bevy_phigs::see_through::cut_away
#import bevy_phigs::see_through::cut_of_sprite

@group(#{MATERIAL_BIND_GROUP}) @binding(1) var image: texture_2d<f32>;
@group(#{MATERIAL_BIND_GROUP}) @binding(2) var image_sampler: sampler;
@group(#{MATERIAL_BIND_GROUP}) @binding(4) var normal_map: texture_2d<f32>;
@group(#{MATERIAL_BIND_GROUP}) @binding(5) var depth_map: texture_2d<f32>;

// The depth of a texel that has none. `sprites/depth_map.rs` has the same number.
const NO_DEPTH: f32 = 1e9;

// WebGL2 has room for 15 of these.
struct SpriteFragment {
    @builtin(position) position: vec4<f32>,
    // The place in the image, in texels, and the clip-space z and w for a shadow map.
    @location(0) texel: vec4<f32>,
    // The place on its mesh or on a quad that faces the screen, and the height at which it is lit.
    @location(1) world: vec4<f32>,
    // The frame's corners, in texels.
    @location(2) @interpolate(flat) frame: vec4<f32>,
    @location(3) @interpolate(flat) tint: vec4<f32>,
    // The colour that is added, and the coarsest mip level in which frames do not mix.
    @location(4) @interpolate(flat) emissive: vec4<f32>,
    // Where it stands, and how far openings are open in it.
    @location(5) @interpolate(flat) anchor: vec4<f32>,
    // The pixel and the depth of its figure's feet, and the most that a wall may add to the depth.
#ifndef PHIGS_MESH
    @location(6) @interpolate(flat) feet: vec4<f32>,
#endif
    // The change in depth for a pixel in x and in y, the most that this adds, and its layer.
#ifndef PHIGS_MESH
    @location(7) @interpolate(flat) upright: vec4<f32>,
#endif
    // Each plane gives a depth from the offset to the feet. The sprite is kept before it if w is 1, and
    // behind it if w is -1.
#ifndef PHIGS_MESH
    @location(8) @interpolate(flat) ground: vec4<f32>,
#endif
#ifndef PHIGS_MESH
    @location(9) @interpolate(flat) first_wall: vec4<f32>,
#endif
#ifndef PHIGS_MESH
    @location(10) @interpolate(flat) second_wall: vec4<f32>,
#endif
#ifndef PHIGS_MESH
    @location(11) @interpolate(flat) third_wall: vec4<f32>,
#endif
    // The normal of a mesh's face, and the directions that the channels of its normal map stand for.
#ifdef PHIGS_MESH
    @location(6) @interpolate(flat) normal: vec3<f32>,
#endif
#ifdef PHIGS_MESH
    @location(7) @interpolate(flat) map_right: vec3<f32>,
#endif
#ifdef PHIGS_MESH
    @location(8) @interpolate(flat) map_up: vec3<f32>,
#endif
#ifdef PHIGS_MESH
    @location(9) @interpolate(flat) map_toward: vec3<f32>,
#endif
    // The mesh's flags, its level of dither for a `VisibilityRange`, whether it is unlit, and whether its
    // normal map is read as sRGB.
    @location(12) @interpolate(flat) mesh: vec4<i32>,
    // Its motion since the last frame.
#ifdef MOTION_VECTOR_PREPASS
    @location(13) @interpolate(flat) motion: vec3<f32>,
#endif
    // The direction on screen of the normal map's red; 1 if its green is anticlockwise from that, and
    // otherwise -1; and the scale of the depth map, which is 0 if this view does not use it.
#ifdef PHIGS_NORMAL_MAP
    @location(14) @interpolate(flat) maps: vec4<f32>,
#endif
}

// What a fragment shows.
struct Texel {
    color: vec4<f32>,
    // Its place in the world. For a sprite that is upright, this is on a quad that faces the screen.
    point: vec3<f32>,
    has_depth: bool,
    normal: vec3<f32>,
}

// Reads the image and its maps. No filter reaches beyond the frame.
fn sample_frame(in: SpriteFragment) -> Texel {
    let footprint = max(length(dpdx(in.texel.xy)), length(dpdy(in.texel.xy)));
    let level = clamp(log2(max(footprint, 1.0)), 0.0, in.emissive.w);
    let inset = 0.5 * exp2(ceil(level));
    let texel = clamp(in.texel.xy, in.frame.xy + inset, in.frame.zw - inset);
    let uv = texel / vec2<f32>(textureDimensions(image));
    var out = Texel(textureSampleLevel(image, image_sampler, uv, level), in.world.xyz, false, sprite_normal(in.anchor.xyz));
#ifdef PHIGS_MESH
    out.normal = in.normal;
#endif
#ifdef PHIGS_NORMAL_MAP
    out.normal = mapped_normal(in, textureSampleLevel(normal_map, image_sampler, uv, level).rgb);
#endif
#ifdef PHIGS_DEPTH_MAP
    {
        let depth = textureLoad(depth_map, vec2<u32>(texel), 0).r;
        let toward = toward_viewer(in.anchor.xyz);
        out.has_depth = in.maps.w > 0.0 && depth < NO_DEPTH;
        out.point += toward * select(0.0, depth * in.maps.w - dot(toward, in.world.xyz - in.anchor.xyz), out.has_depth);
    }
#endif
    return out;
}

#ifdef PHIGS_NORMAL_MAP
fn mapped_normal(in: SpriteFragment, color: vec3<f32>) -> vec3<f32> {
    let encoded = select(1.055 * pow(color, vec3(1.0 / 2.4)) - 0.055, 12.92 * color, color < vec3(0.0031308));
    let local = select(color, encoded, in.mesh.w != 0) * 2.0 - 1.0;
    var normal = vec3(0.0);
    // The map says nothing of the faces that the artist did not draw.
#ifdef PHIGS_MESH
    normal = select(in.normal, mat3x3(in.map_right, in.map_up, in.map_toward) * local, dot(in.normal, in.map_toward) > 1e-3);
#endif
#ifndef PHIGS_MESH
    {
        let toward = toward_viewer(in.anchor.xyz);
        let right = normalize(view.world_from_view[0].xyz - toward * dot(toward, view.world_from_view[0].xyz));
        let on_screen = in.maps.xy * local.x + vec2(-in.maps.y, in.maps.x) * in.maps.z * local.y;
        normal = right * on_screen.x + cross(toward, right) * on_screen.y + toward * local.z;
    }
#endif
    return normalize(normal);
}
#endif

// 1 for a texel that is drawn with the opaque meshes, and otherwise 0. `sprites/translucency.rs` has the same number.
fn solidity(texel: Texel) -> f32 {
    var cutoff = 0.5;
#ifdef PHIGS_TRANSLUCENT
    cutoff = select(0.98, 0.5, phigs_is_light());
#endif
    return step(cutoff, texel.color.a);
}

// The share that is left by the sprite's own opacity, by openings and by a fading roof. A solid sprite
// is cut as a mesh is, which spares the ground that the target stands on.
fn opacity(in: SpriteFragment, texel: Texel) -> f32 {
    var share = saturate(in.tint.a);
#ifdef PHIGS_SEE_THROUGH
    {
#ifdef PHIGS_SOLID
        cut_away(in.position, vec4(texel.point, 1.0));
#endif
#ifndef PHIGS_SOLID
        share *= 1.0 - cut_of_sprite(in.world.xyz, in.anchor.xyz, in.anchor.w);
#endif
    }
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
// `sprites/drawn.rs` has the same rules.
#ifndef PHIGS_MESH
fn depth_of(in: SpriteFragment, texel: Texel) -> f32 {
    let offset = vec3(in.position.xy - in.feet.xy, 1.0);
    let upright = clamp(dot(in.upright.xy, offset.xy), -in.upright.z, in.upright.z);
    let a = allowed_by(in.first_wall, offset);
    let b = allowed_by(in.second_wall, offset);
    let c = allowed_by(in.third_wall, offset);
    let between_walls = min(max(upright, max(a.x, max(b.x, c.x))), min(a.y, min(b.y, c.y)));
    let within_reach = clamp(between_walls, upright - in.feet.w, upright + in.feet.w);
    var depth = in.feet.z + max(within_reach, allowed_by(in.ground, offset).x);
#ifdef PHIGS_DEPTH_MAP
    depth = select(depth, (view.clip_from_world * vec4(texel.point, 1.0)).z, texel.has_depth);
#endif
    return bitcast<f32>(bitcast<i32>(clamp(depth, 1e-20, 0.9999)) + i32(in.upright.w));
}
#endif

#ifdef PHIGS_MESH
fn depth_of(in: SpriteFragment, texel: Texel) -> f32 {
    return in.position.z;
}
#endif
