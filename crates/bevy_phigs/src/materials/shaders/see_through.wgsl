// Leaves out what `SeeThrough` cuts away. `see_through/opening.rs` and `see_through/clip.rs` have the same rules, for picking.

#define_import_path bevy_phigs::see_through

#import bevy_phigs::viewer::dither
#import bevy_phigs::viewer::phigs_slot
#import bevy_phigs::viewer::toward_viewer

// `see_through/upload.rs` writes the rows. Each camera's slot has two at the start, and its openings and clips come later.
struct Cuts {
    rows: array<vec4<u32>, 1024>,
}

@group(#{MATERIAL_BIND_GROUP}) @binding(#{MATERIAL_BINDING}) var<uniform> cuts: Cuts;

// The rows of an opening, from its first.
// The point at the centre of the ellipse, and the width of its rim.
const CENTER: u32 = 0u;
// These give a point's place on screen, from its offset. Each has a radius of the ellipse.
const RIGHT: u32 = 1u;
const UP: u32 = 2u;
// How fast things get smaller with distance, and how far the opening has opened.
const TAPER: u32 = 3u;
// The ground, and four planes behind the target. Only what is in front of them all is cut.
const PLANES: u32 = 4u;
// Three boxes, each as its least corner with how far it is open, and its greatest corner.
const SPARED: u32 = 9u;
// The level direction to the viewer, the place of the first column, and the columns in a unit.
const SECTION: u32 = 15u;
// Where a wall starts and ends in each of 15 columns, and the height of its top.
const COLUMNS: u32 = 16u;
const OPENING_ROWS: u32 = 31u;

// The kinds of `OpeningEdge`, as `camera_edge` gives them.
const SOFT_EDGE: f32 = 1.0;
const COLORED_EDGE: f32 = 2.0;

// The colour of the rim that this fragment is on, with an alpha of 1. It is zero on no coloured rim.
var<private> rim: vec4<f32>;

fn row(index: u32) -> vec4<f32> {
    return bitcast<vec4<f32>>(cuts.rows[index]);
}

// The rows at which the camera's openings start, its clips start and its clips end, and how far a roof has faded.
fn camera_cuts() -> vec4<f32> {
    return row(2u * phigs_slot());
}

// The colour of the rims of the camera's openings, and their kind of edge.
fn camera_edge() -> vec4<f32> {
    return row(2u * phigs_slot() + 1u);
}

// A point's place on screen, in radii of the ellipse from its centre.
fn place_in(opening: u32, point: vec3<f32>) -> vec2<f32> {
    let right = row(opening + RIGHT);
    let up = row(opening + UP);
    let offset = point - row(opening + CENTER).xyz;
    let distance = max(1.0 + dot(row(opening + TAPER).xyz, offset), 1e-3);
    return vec2(dot(right.xyz, offset) / right.w, dot(up.xyz, offset) / up.w) / distance;
}

// How many widths of the rim a place is outside the ellipse, when that has opened by `progress`.
fn rims_outside(opening: u32, place: vec2<f32>, progress: f32) -> f32 {
    let reach = max(length(place), 1e-6);
    let per_unit = length(place / vec2(row(opening + RIGHT).w, row(opening + UP).w)) / reach;
    return (reach - progress) / max(per_unit * row(opening + CENTER).w * min(4.0 * progress, 1.0), 1e-6);
}

// The share that is cut away of a surface with no thickness, at so many widths of the rim outside the ellipse.
fn cut_of_thin(outside: f32, edge: vec4<f32>) -> f32 {
    if edge.w == COLORED_EDGE && outside >= 0.0 && outside < 1.0 {
        rim = vec4(edge.rgb, 1.0);
    }
    return select(1.0 - smoothstep(0.0, 2.0, outside), f32(outside < 0.0), edge.w == COLORED_EDGE);
}

// Whether a point is inside a wall, by `see_through/opening/section.rs`.
fn is_in_wall(opening: u32, point: vec3<f32>) -> bool {
    let section = row(opening + SECTION);
    let offset = point - row(opening + CENTER).xyz;
    let column = clamp((dot(offset.xz, vec2(section.y, -section.x)) - section.z) * section.w, 0.0, 13.999);
    let a = row(opening + COLUMNS + u32(column));
    let b = row(opening + COLUMNS + u32(column) + 1u);
    let is_one_wall = max(a.x, b.x) < min(a.y, b.y) + 3.0 / section.w && min(a.z, b.z) > -1e5;
    let wall = mix(a, b, select(round(fract(column)), fract(column), is_one_wall));
    let along = dot(offset.xz, section.xy);
    return along > wall.x && along < wall.y && offset.y < wall.z;
}

// The share that the clips in these rows remove at a point. The shares of two clips add up, so that what both remove
// stays away while one eases out and the other in.
fn clipped(first: u32, end: u32, point: vec3<f32>) -> f32 {
    var removed = 0.0;
    var clip = first;
    while clip < end {
        // The clip's height, its progress, and the columns and rows of its outline. The outline's grid and its bits follow.
        let head = cuts.rows[clip];
        if point.y > bitcast<f32>(head.x) {
            let grid = row(clip + 1u);
            let offset = point.xz - grid.xy;
            let place = vec2(dot(grid.zw, offset), grid.z * offset.y - grid.w * offset.x);
            let is_on_grid = all(place >= vec2(0.0)) && all(place < vec2<f32>(head.zw));
            let bit = select(0u, u32(place.y) * head.z + u32(place.x), is_on_grid);
            let word = cuts.rows[clip + 2u + (bit >> 7u)][(bit >> 5u) & 3u];
            let is_inside = head.z == 0u || (is_on_grid && ((word >> (bit & 31u)) & 1u) != 0u);
            removed += select(0.0, bitcast<f32>(head.y), is_inside);
        }
        clip += 2u + ((head.z * head.w + 127u) >> 7u);
    }
    return removed;
}

// Discards a fragment of a mesh if it is cut away. If a cut face is to be drawn in its place, this returns
// that face's normal and a 1. Otherwise the last number is -1 where a dither thins the mesh out, and else 0.
fn cut_face(position: vec4<f32>, world_position: vec4<f32>) -> vec4<f32> {
    let point = world_position.xyz;
    let camera = camera_cuts();
    var removed = max(camera.w, clipped(u32(camera.y), u32(camera.z), point));
    var face = vec4(0.0);
    for (var opening = u32(camera.x); opening < u32(camera.y); opening += OPENING_ROWS) {
        let place = place_in(opening, point);
        // Most of a wall is far from the opening.
        if length(place) < 1.3 {
            let toward = toward_viewer(point);
            // The projector leaves the opening through this plane, this far behind the point.
            var exit = vec4(0.0, 1.0, 0.0, 1e9);
            for (var k = 0u; k < 5u; k += 1u) {
                let plane = row(opening + PLANES + k);
                let depth = (dot(plane.xyz, point) + plane.w) / max(dot(plane.xyz, toward), 1e-4);
                exit = select(exit, vec4(plane.xyz, depth), depth < exit.w);
            }
            var progress = row(opening + TAPER).w;
            for (var k = 0u; k < 6u; k += 2u) {
                let least = row(opening + SPARED + k);
                let is_inside = all(point >= least.xyz) && all(point <= row(opening + SPARED + k + 1u).xyz);
                progress = min(progress, select(1.0, least.w, is_inside));
            }
            let outside = select(9.0, rims_outside(opening, place, progress), exit.w > 0.0 && progress > 0.0);
            let edge = camera_edge();
            let share = cut_of_thin(outside, edge);
#ifdef PHIGS_THIN
            removed = max(removed, share);
#endif
#ifndef PHIGS_THIN
            {
                let outward = place / max(length(place), 1e-6);
                let is_open = share > dither(position.xy);
                // More of a wall's thickness shows at the bottom of a hole than at the top.
                if edge.w == 0.0 && outside >= 0.0 && outside < 1.0 - 0.45 * outward.y {
                    let right = normalize(row(opening + RIGHT).xyz);
                    let up = normalize(row(opening + UP).xyz);
                    face = vec4(normalize(0.5 * toward - right * outward.x - up * outward.y), 1.0);
                } else if outside < 0.0 || (edge.w == SOFT_EDGE && is_open) {
                    let is_solid = is_in_wall(opening, point - toward * exit.w);
                    face = vec4(exit.xyz, 1.0);
                    removed = max(removed, f32(!is_solid));
                } else if edge.w == SOFT_EDGE {
                    removed = max(removed, share);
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

// The colour of the rim that the fragment is on, with an alpha of 1, or zero. Call it after `cut_away` or `cut_face`.
fn rim_color() -> vec4<f32> {
    return rim;
}

// The share that is cut away of a sprite that stands at `anchor`, where it draws `point`. The openings
// are open by at most `progress` in it.
fn cut_of_sprite(point: vec3<f32>, anchor: vec3<f32>, progress: f32) -> f32 {
    let camera = camera_cuts();
    var removed = camera.w;
    for (var opening = u32(camera.x); opening < u32(camera.y) && progress > 0.0; opening += OPENING_ROWS) {
        let outside = rims_outside(opening, place_in(opening, point), min(progress, row(opening + TAPER).w));
        // It may hide another target, and be behind this one.
        let offset = anchor - row(opening + CENTER).xyz;
        let is_before = dot(offset.xz, row(opening + SECTION).xy) > -row(opening + RIGHT).w || offset.y > 0.0;
        removed = max(removed, cut_of_thin(select(9.0, outside, is_before), camera_edge()));
    }
    return removed;
}
