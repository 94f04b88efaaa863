// Leaves out what `SeeThrough` cuts away. `see_through/opening.rs` does the same for picking.

#define_import_path bevy_phigs::see_through

#import bevy_pbr::mesh_view_bindings::view
#import bevy_phigs::marks::dither
#import bevy_phigs::marks::slot
#import bevy_phigs::marks::toward_viewer

struct Opening {
    // The centre in normalised device coordinates, and the reciprocals of the half axes.
    ellipse: vec4<f32>,
    // The target is an upright cylinder: its centre and its radius.
    body: vec4<f32>,
    // The direction from it to the viewer, and half its height.
    toward: vec4<f32>,
}

struct Cuts {
    // For each camera: its first opening, the end of its openings, and how far a roof has faded.
    cameras: array<vec4<f32>, 8>,
    openings: array<Opening, 32>,
}

@group(#{MATERIAL_BIND_GROUP}) @binding(199) var<uniform> cuts: Cuts;

// How much of a surface with this normal is in the target's way, wherever it is on screen.
fn in_the_way(opening: Opening, point: vec3<f32>, normal: vec3<f32>) -> f32 {
    let radius = opening.body.w;
    let half_height = opening.toward.w;
    let offset = point - opening.body.xyz;
    let ahead = dot(offset.xz, opening.toward.xz) / max(length(opening.toward.xz), 1e-4);
    let is_beyond_its_end = offset.y * sign(opening.toward.y) > 0.95 * half_height;
    let is_over = is_beyond_its_end && (ahead > -radius || abs(opening.toward.y) > 0.9);
    if normal.y > 0.7 {
        let is_above_its_feet = dot(normal, offset) + normal.y * half_height > 0.06 * half_height;
        return f32(is_above_its_feet && (ahead > 0.0 || is_over));
    }
    let reach = radius * length(normal.xz) + half_height * abs(normal.y);
    let is_underfoot = offset.y < -0.97 * half_height && opening.toward.y > -0.01;
    let is_before_it = dot(normal, offset) > -0.85 * reach && !is_underfoot;
    return f32(is_before_it) * max(smoothstep(-2.0 * radius, 0.0, ahead), f32(is_over));
}

// Call this first in a fragment shader, with the `position` and `world_position` of its input.
fn cut_away(position: vec4<f32>, world_position: vec4<f32>) {
    let point = world_position.xyz;
    let across = cross(dpdy(point), dpdx(point));
    let number = slot();
    if number == 0u {
        return;
    }
    let camera = cuts.cameras[number - 1u];
    let ndc = ((position.xy - view.viewport.xy) / view.viewport.zw - 0.5) * vec2(2.0, -2.0);
    var cut = camera.z;
    for (var i = u32(camera.x); i < u32(camera.y); i += 1u) {
        let ellipse = cuts.openings[i].ellipse;
        let reach = length((ndc - ellipse.xy) * ellipse.zw);
        if reach < 1.0 {
            let normal = normalize(across) * sign(dot(across, toward_viewer(point)));
            let share = in_the_way(cuts.openings[i], point, normal);
            cut = max(cut, share * (1.0 - smoothstep(0.7, 1.0, reach)));
        }
    }
    if cut > dither(position.xy) {
        discard;
    }
}
