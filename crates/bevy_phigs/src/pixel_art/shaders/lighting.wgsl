
fn phigs_mark(surface: pbr_types::PbrInput) -> u32 {
    return (surface.flags >> #{MARK_SHIFT}) & (#{SPRITE} | #{STYLE_MASK});
}

fn phigs_has_bands(specular_transmission: f32) -> bool {
    return phigs_look().steps > 0.0 && specular_transmission == 0.0;
}

fn phigs_brightest(light: vec3<f32>) -> f32 {
    return max(max(light.r, light.g), max(light.b, 1e-9));
}

// The light's nearest band between black and `full`, in its own hue. The bands are even in the square root of
// the brightness, which looks about even. `phigs_bake` has the same rule.
fn phigs_band(light: vec3<f32>, full: f32, steps: f32, rounding: f32) -> vec3<f32> {
    let level = phigs_brightest(light);
    let band = min(floor(sqrt(level / full) * steps + rounding), steps) / steps;
    return max(light, vec3(0.0)) / level * band * band * full;
}

// Returns `plain` unless the view has bands. The three lights are those on a white surface, before exposure.
fn phigs_in_bands(
    plain: vec3<f32>,
    has_bands: bool,
    surface: pbr_types::PbrInput,
    suns: vec3<f32>,
    lamps: vec3<f32>,
    indirect: vec3<f32>,
) -> vec3<f32> {
    if !has_bands { return plain; }
    let look = phigs_look();
    let steps = look.steps;

    // Bayer's ordered dither of 4 by 4 pixels.
    let row = u32(surface.frag_coord.y) + look.dither_shift.y;
    let mixed = (u32(surface.frag_coord.x) + look.dither_shift.x) ^ row;
    let order = (mixed & 1u) * 8u + (row & 1u) * 4u + (mixed & 2u) + (row & 2u) / 2u;
    let dither = select(look.dither, 0.0, phigs_mark(surface) >= #{SPRITE});
    let rounding = 0.5 + (f32(order) - 7.5) / 16.0 * dither;

    var strongest = 1e-3;
    for (var i = 0u; i < view_bindings::lights.n_directional_lights; i += 1u) {
        strongest = max(strongest, phigs_brightest(view_bindings::lights.directional_lights[i].color.rgb));
    }
    // Where there is no sun, rounding errors of the lamps must not be taken for one.
    let sunlight = select(phigs_band(suns, strongest / 3.14159265, steps, rounding), vec3(0.0), strongest < 2e-3);
    let lamplight = phigs_band(lamps, 1.0 / VIEW.exposure, steps, rounding);

    // Ambient light is flat already, and Bevy shows 0.452 of it. Light from maps is rounded to steps from that.
    let usual = max(0.452 * phigs_brightest(view_bindings::lights.ambient_color.rgb), 1e-3);
    let level = phigs_brightest(indirect);
    let shade = indirect / level * usual * exp2(round(log2(level / usual) * steps / 2.0) * 2.0 / steps);
    return surface.material.base_color.rgb * (sunlight + lamplight + shade) * VIEW.exposure;
}

// Stores an opaque mesh's mark in its alpha, from which `outlines.wgsl` reads it.
fn phigs_alpha_with_style(surface: pbr_types::PbrInput, alpha: f32) -> f32 {
    if !phigs_look().has_outlines { return alpha; }
    let mode = surface.material.flags & pbr_types::STANDARD_MATERIAL_FLAGS_ALPHA_MODE_RESERVED_BITS;
    let is_opaque = mode == pbr_types::STANDARD_MATERIAL_FLAGS_ALPHA_MODE_OPAQUE
        || mode == pbr_types::STANDARD_MATERIAL_FLAGS_ALPHA_MODE_MASK
        || mode == pbr_types::STANDARD_MATERIAL_FLAGS_ALPHA_MODE_ALPHA_TO_COVERAGE;
    let is_before_outlines = surface.material.specular_transmission == 0.0 || phigs_look().is_glass_opaque;
    // The extra alpha of `unlit_colors.wgsl` becomes a quarter of a step, which `outlines.wgsl` turns back into it.
    let own_colors = 0.25 * step(1.0 + #{OWN_COLORS_ALPHA} / 2.0, alpha);
    return select(alpha, 1.0 - (f32(phigs_mark(surface)) - own_colors) / 255.0, is_opaque && is_before_outlines);
}

// The style of a transparent mesh, as the colour that `transparent_outlines.wgsl` reads. Pixels that are nearly
// clear are not part of the shape, and nor is a mesh whose style has no colour.
fn phigs_style_as_color(surface: pbr_types::PbrInput, alpha: f32) -> vec4<f32> {
    let style = phigs_mark(surface);
    if alpha < 0.1 || (style & #{STYLE_MASK}) <= #{NO_LINES} { discard; }
    return vec4(f32(style), f32(255u - style), 85.0, 255.0) / 255.0;
}
