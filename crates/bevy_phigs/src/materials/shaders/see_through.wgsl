// Leaves out what `SeeThrough` cuts away. `see_through/opening.rs` has the same rules, for picking.

#define_import_path bevy_phigs::see_through

#import bevy_phigs::viewer::dither
#import bevy_phigs::viewer::phigs_slot
#import bevy_phigs::viewer::toward_viewer

struct Opening {
    // The point at the centre of the ellipse, and the width of its rim.
    center: vec4<f32>,
    // These give a point's place on screen, from its offset. Each has a radius of the ellipse.
    right: vec4<f32>,
    up: vec4<f32>,
    // How fast things get smaller with distance, and how far the opening has opened.
    taper: vec4<f32>,
    // The ground, and the planes behind the target. Only what is in front of them all is cut.
    planes: array<vec4<f32>, 5>,
    // Three boxes, each as its least corner with how far it is open, and its greatest corner.
    spared: array<vec4<f32>, 6>,
    // The level direction to the viewer, the place of the first column, and the columns in a unit.
    section: vec4<f32>,
    // Where a wall starts and ends in each column, and the height of its top.
    columns: array<vec4<f32>, 15>,
}

struct Cuts {
    // For each camera: its first opening, the end of its openings, and how far a roof has faded.
    cameras: array<vec4<f32>, 8>,
    openings: array<Opening, 32>,
}

@group(#{MATERIAL_BIND_GROUP}) @binding(#{MATERIAL_BINDING}) var<uniform> cuts: Cuts;

fn camera_cuts() -> vec4<f32> {
    let number = phigs_slot();
    return select(vec4(0.0), cuts.cameras[max(number, 1u) - 1u], number > 0u);
}

// A point's place on screen, in radii of the ellipse from its centre.
fn place_in(i: u32, point: vec3<f32>) -> vec2<f32> {
    let right = cuts.openings[i].right;
    let up = cuts.openings[i].up;
    let offset = point - cuts.openings[i].center.xyz;
    let distance = max(1.0 + dot(cuts.openings[i].taper.xyz, offset), 1e-3);
    return vec2(dot(right.xyz, offset) / right.w, dot(up.xyz, offset) / up.w) / distance;
}

// How many widths of the rim a place is outside the ellipse, when that has opened by `progress`.
fn rims_outside(i: u32, place: vec2<f32>, progress: f32) -> f32 {
    let reach = max(length(place), 1e-6);
    let per_unit = length(place / vec2(cuts.openings[i].right.w, cuts.openings[i].up.w)) / reach;
    return (reach - progress) / max(per_unit * cuts.openings[i].center.w * min(4.0 * progress, 1.0), 1e-6);
}

// Whether a point is inside a wall, by `see_through/section.rs`.
fn is_in_wall(i: u32, point: vec3<f32>) -> bool {
    let section = cuts.openings[i].section;
    let offset = point - cuts.openings[i].center.xyz;
    let column = clamp((dot(offset.xz, vec2(section.y, -section.x)) - section.z) * section.w, 0.0, 13.999);
    let a = cuts.openings[i].columns[u32(column)];
    let b = cuts.openings[i].columns[u32(column) + 1u];
    let is_one_wall = max(a.x, b.x) < min(a.y, b.y) + 3.0 / section.w && min(a.z, b.z) > -1e5;
    let wall = mix(a, b, select(round(fract(column)), fract(column), is_one_wall));
    let along = dot(offset.xz, section.xy);
    return along > wall.x && along < wall.y && offset.y < wall.z;
}

// Discards a fragment of a mesh if it is cut away. If a cut face is to be drawn in its place, this returns
// that face's normal and a 1. Otherwise the last number is -1 where a dither thins the mesh out, and else 0.
fn cut_face(position: vec4<f32>, world_position: vec4<f32>) -> vec4<f32> {
    let point = world_position.xyz;
    let camera = camera_cuts();
    var removed = camera.z;
    var face = vec4(0.0);
    for (var i = u32(camera.x); i < u32(camera.y); i += 1u) {
        let place = place_in(i, point);
        // Most of a wall is far from the opening.
        if length(place) < 1.3 {
            let toward = toward_viewer(point);
            // The projector leaves the opening through this plane, this far behind the point.
            var exit = vec4(0.0, 1.0, 0.0, 1e9);
            for (var k = 0u; k < 5u; k += 1u) {
                let plane = cuts.openings[i].planes[k];
                let depth = (dot(plane.xyz, point) + plane.w) / max(dot(plane.xyz, toward), 1e-4);
                exit = select(exit, vec4(plane.xyz, depth), depth < exit.w);
            }
            var progress = cuts.openings[i].taper.w;
            for (var k = 0u; k < 6u; k += 2u) {
                let least = cuts.openings[i].spared[k];
                let is_inside = all(point >= least.xyz) && all(point <= cuts.openings[i].spared[k + 1u].xyz);
                progress = min(progress, select(1.0, least.w, is_inside));
            }
            let outside = select(9.0, rims_outside(i, place, progress), exit.w > 0.0 && progress > 0.0);
#ifdef PHIGS_THIN
            removed = max(removed, 1.0 - smoothstep(0.0, 2.0, outside));
#endif
#ifndef PHIGS_THIN
            {
                let outward = place / max(length(place), 1e-6);
                // More of a wall's thickness shows at the bottom of a hole than at the top.
                if outside >= 0.0 && outside < 1.0 - 0.45 * outward.y {
                    let right = normalize(cuts.openings[i].right.xyz);
                    let up = normalize(cuts.openings[i].up.xyz);
                    face = vec4(normalize(0.5 * toward - right * outward.x - up * outward.y), 1.0);
                } else if outside < 0.0 {
                    let is_solid = is_in_wall(i, point - toward * exit.w);
                    face = vec4(exit.xyz, 1.0);
                    removed = max(removed, f32(!is_solid));
                }
            }
#endif
        }
    }
    if removed > dither(position.xy) {
        discard;
    }
    return select(face, vec4(0.0, 0.0, 0.0, -1.0), face.w == 0.0 && removed > 0.0);
}

// Call this in a fragment shader after it has sampled its textures, with the `position` and
// `world_position` of its input.
fn cut_away(position: vec4<f32>, world_position: vec4<f32>) {
    let face = cut_face(position, world_position);
}

// The share that is cut away of a sprite that stands at `anchor`, where it draws `point`. The openings
// are open by at most `progress` in it.
fn cut_of_sprite(point: vec3<f32>, anchor: vec3<f32>, progress: f32) -> f32 {
    let camera = camera_cuts();
    var removed = camera.z;
    for (var i = u32(camera.x); i < u32(camera.y) && progress > 0.0; i += 1u) {
        let outside = rims_outside(i, place_in(i, point), min(progress, cuts.openings[i].taper.w));
        // It may hide another target, and be behind this one.
        let offset = anchor - cuts.openings[i].center.xyz;
        let is_before = dot(offset.xz, cuts.openings[i].section.xy) > -cuts.openings[i].right.w || offset.y > 0.0;
        removed = max(removed, f32(is_before) * (1.0 - smoothstep(0.0, 2.0, outside)));
    }
    return removed;
}
