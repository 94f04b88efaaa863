
// Reads the numbers that `reserved.rs` stores in the projection matrix.

// The number in an entry, or zero if a projection really uses the entry.
fn phigs_stored(entry: f32) -> f32 {
    return select(0.0, entry * (1.0 / #{HIDDEN}), abs(entry) < #{UNUSED});
}

// Whether the view is a PhigsCamera's, and is parallel.
fn phigs_parallel() -> bool {
    return phigs_stored(#{SUBJECT}) != 0.0;
}

// Whether the view is a PhigsCamera's, of either kind.
fn phigs_camera() -> bool {
    return phigs_parallel() || phigs_stored(#{PRP}) > 0.0;
}

// Whether a shadow map is being drawn.
fn phigs_is_light() -> bool {
    return phigs_stored(#{PRP}) < 0.0 && !phigs_parallel();
}

// The camera's number among those that see through walls, from 1. It is 0 for any other view.
fn phigs_slot() -> u32 {
    let in_perspective = phigs_stored(#{PRP}) - 0.5;
    let in_parallel = phigs_stored(#{SLOT_AND_UNIT}) * 0.5;
    return u32(max(select(in_perspective, in_parallel, VIEW.clip_from_view[3][3] == 1.0), 0.0));
}

// The length along the camera's y that is drawn as high as a unit of the view plane.
fn phigs_unit_height() -> f32 {
    let height = phigs_stored(#{SLOT_AND_UNIT}) - 2.0 * f32(phigs_slot());
    return select(1.0, height, phigs_parallel() && height > 0.0);
}

fn phigs_sky_spread() -> f32 {
    return phigs_stored(#{SKY_SPREAD});
}

// `Look` in `reserved.rs` describes the fields.
struct PhigsLook {
    dither_shift: vec2<u32>,
    has_outlines: bool,
    steps: f32,
    dither: f32,
    is_glass_opaque: bool,
    has_palette: bool,
}

fn phigs_look() -> PhigsLook {
    let bits = u32(max(phigs_stored(#{LOOK}), 0.0) + 0.5);
    return PhigsLook(
        vec2(bits & 7u, (bits >> 3u) & 7u),
        ((bits >> 6u) & 1u) != 0u,
        f32((bits >> 7u) & 31u),
        f32((bits >> 12u) & 31u) / 16.0,
        ((bits >> 17u) & 1u) != 0u,
        ((bits >> 18u) & 1u) != 0u,
    );
}

// The rest are for parallel views.

// The value in the depth buffer at the subject.
fn phigs_subject_depth() -> f32 {
    return VIEW.clip_from_view[3][2] - phigs_stored(#{SUBJECT}) * VIEW.clip_from_view[2][2];
}

// The distance from the eye to the PRP.
fn phigs_prp() -> f32 {
    return phigs_stored(#{PRP});
}

// The direction along the projectors, towards the viewer.
fn phigs_backward() -> vec3<f32> {
    return normalize(VIEW.world_from_view[2].xyz);
}

// How the depth buffer changes over the whole picture, rightwards and downwards, at one distance
// from the eye. It is zero unless F and B lean.
fn phigs_depth_slope() -> vec2<f32> {
    let projection = VIEW.clip_from_view;
    return vec2(2.0 * projection[0][2] / projection[0][0], -2.0 * projection[1][2] / projection[1][1]);
}
