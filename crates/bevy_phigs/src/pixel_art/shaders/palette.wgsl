// Draws each pixel of the small picture in the palette's colour that is nearest in Oklab.

struct Palette {
    // Where the small picture starts in its texture, and the number of colours.
    settings: vec4<f32>,
    // Each colour in Oklab, and its three sRGB bytes as one number.
    colors: array<vec4<f32>, 1000>,
}

@group(0) @binding(0) var picture: texture_2d<f32>;
@group(0) @binding(1) var<uniform> palette: Palette;

// `phigs_palette` has the same matrices, with their source.
fn to_oklab(linear: vec3<f32>) -> vec3<f32> {
    let cones = mat3x3(
        vec3(0.41222146, 0.2119035, 0.08830246),
        vec3(0.53633255, 0.6806995, 0.28171885),
        vec3(0.051445995, 0.10739696, 0.6299787),
    ) * linear;
    return mat3x3(
        vec3(0.21045426, 1.9779985, 0.025904037),
        vec3(0.7936178, -2.4285922, 0.78277177),
        vec3(-0.004072047, 0.4505937, -0.80867577),
    ) * pow(max(cones, vec3(1e-20)), vec3(1.0 / 3.0));
}

@fragment
fn fragment(@builtin(position) position: vec4<f32>) -> @location(0) vec4<f32> {
    let color = textureLoad(picture, vec2<i32>(position.xy + palette.settings.xy), 0);
    let wanted = to_oklab(saturate(color.rgb));
    var least = 1e9;
    var nearest = palette.colors[0].w;
    for (var i = 0u; i < u32(palette.settings.z); i += 1u) {
        let candidate = palette.colors[i];
        let difference = candidate.xyz - wanted;
        let distance = dot(difference, difference);
        nearest = select(nearest, candidate.w, distance < least);
        least = min(least, distance);
    }
    let srgb = vec3<f32>((vec3(u32(nearest)) >> vec3(16u, 8u, 0u)) & vec3(255u)) / 255.0;
    let linear = select(pow((srgb + 0.055) / 1.055, vec3(2.4)), srgb / 12.92, srgb <= vec3(0.04045));
    // A clear pixel stays as it is, so that what is under the camera's picture shows through.
    return select(color, vec4(linear, color.a), color.a > 0.0);
}
