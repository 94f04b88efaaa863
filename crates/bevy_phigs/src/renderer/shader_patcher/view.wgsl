
// What `renderer/view_marks.rs` has hidden in the bottom row of the projection matrix.

// Two to the power of 80. WESL cannot read it in hexadecimal.
const PHIGS_UNHIDE: f32 = 1.2089258e24;

fn phigs_parallel() -> bool {
    let mark = VIEW.clip_from_view[0][3];
    return mark != 0.0 && abs(mark) < 1e-12;
}

// Whether the view is a PhigsCamera's, of either kind.
fn phigs_ours() -> bool {
    let mark = VIEW.clip_from_view[1][3];
    return phigs_parallel() || (mark > 0.0 && mark < 1e-12);
}

// The rest are for parallel views.

// The value in the depth buffer at the subject.
fn phigs_subject_depth() -> f32 {
    let subject = VIEW.clip_from_view[0][3] * PHIGS_UNHIDE;
    return VIEW.clip_from_view[3][2] - subject * VIEW.clip_from_view[2][2];
}

// The distance from the eye to the PRP.
fn phigs_prp() -> f32 {
    return VIEW.clip_from_view[1][3] * PHIGS_UNHIDE;
}

// Along the projectors, towards the viewer.
fn phigs_backward() -> vec3<f32> {
    return normalize(VIEW.world_from_view[2].xyz);
}

// How the depth buffer changes over the whole picture, rightwards and downwards, at one distance
// from the eye. It is zero unless F and B lean.
fn phigs_depth_slope() -> vec2<f32> {
    let projection = VIEW.clip_from_view;
    return vec2(2.0 * projection[0][2] / projection[0][0], -2.0 * projection[1][2] / projection[1][1]);
}
