
// What `pixel_art/lighting.rs` has hidden in the matrix. From the lowest, its bits are: three each for what to
// add to a pixel's column and row for a pattern that is still in the world, one for outlines, five for the steps
// between bands of light, five for the dither in sixteenths, one if glass is drawn with the opaque meshes,
// and one if the view has a palette.
fn phigs_look() -> u32 {
    let entry = VIEW.clip_from_view[0][1];
    return u32(select(0.0, entry * PHIGS_UNHIDE + 0.5, entry > 0.0 && entry < 1e-12));
}

fn phigs_has_bands(specular_transmission: f32) -> bool {
    return ((phigs_look() >> 7u) & 31u) != 0u && specular_transmission == 0.0;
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
    let steps = f32((look >> 7u) & 31u);

    // Bayer's ordered dither of 4 by 4 pixels. Bit 23 of the flags marks a sprite.
    let row = u32(surface.frag_coord.y) + (look >> 3u);
    let mixed = (u32(surface.frag_coord.x) + look) ^ row;
    let order = (mixed & 1u) * 8u + (row & 1u) * 4u + (mixed & 2u) + (row & 2u) / 2u;
    let dither = select(f32((look >> 12u) & 31u) / 16.0, 0.0, (surface.flags & (1u << 23u)) != 0u);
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

// Stores bits 16 to 23 of an opaque mesh's flags in its alpha, from which `outlines.wgsl` reads them.
fn phigs_alpha_with_style(surface: pbr_types::PbrInput, alpha: f32) -> f32 {
    if (phigs_look() & 64u) == 0u { return alpha; }
    let mode = surface.material.flags & pbr_types::STANDARD_MATERIAL_FLAGS_ALPHA_MODE_RESERVED_BITS;
    let is_opaque = mode == pbr_types::STANDARD_MATERIAL_FLAGS_ALPHA_MODE_OPAQUE
        || mode == pbr_types::STANDARD_MATERIAL_FLAGS_ALPHA_MODE_MASK
        || mode == pbr_types::STANDARD_MATERIAL_FLAGS_ALPHA_MODE_ALPHA_TO_COVERAGE;
    let style = f32((surface.flags >> 16u) & 255u);
    let is_before_outlines = surface.material.specular_transmission == 0.0 || ((phigs_look() >> 17u) & 1u) != 0u;
    // The mark of `unlit_colors.wgsl` becomes a quarter of a step, which `outlines.wgsl` turns back into it.
    let mark = 0.25 * step(1.004, alpha);
    return select(alpha, 1.0 - (style - mark) / 255.0, is_opaque && is_before_outlines);
}

// The style of a transparent mesh, as the colour that `transparent_outlines.wgsl` reads. Pixels that are nearly
// clear are not part of the shape, and nor is a mesh whose style has no colour.
fn phigs_style_as_color(surface: pbr_types::PbrInput, alpha: f32) -> vec4<f32> {
    let style = (surface.flags >> 16u) & 255u;
    if alpha < 0.1 || (style & 127u) < 2u { discard; }
    return vec4(f32(style), f32(255u - style), 85.0, 255.0) / 255.0;
}
