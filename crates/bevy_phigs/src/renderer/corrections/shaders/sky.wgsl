
// Fans a ray of the sky out, by as much as `renderer/sky.rs` asks for. `ray` is in the world, and `on_near_plane` is
// the pixel's homogeneous position in view space.
fn phigs_sky_ray(ray: vec3<f32>, on_near_plane: vec4<f32>) -> vec3<f32> {
    let spread = phigs_sky_spread();
    if !(phigs_camera() && spread > 0.0) { return ray; }
    var middle = VIEW.world_from_view * vec4(0.0, 0.0, -1.0, 0.0);
    var from_middle = (VIEW.clip_from_view * on_near_plane).xy;
    if phigs_parallel() {
        // The viewport of pixel art is shifted from the middle of the window.
        from_middle -= VIEW.clip_from_view[3].xy;
    } else {
        let in_view = VIEW.view_from_clip * vec4(0.0, 0.0, 1.0, 1.0);
        middle = VIEW.world_from_view * vec4(in_view.xyz / in_view.w, 0.0);
    }
    let forward = normalize(middle.xyz);
    let right = normalize(cross(forward, VIEW.world_from_view[1].xyz));
    let offset = from_middle * VIEW.viewport.zw * 0.5 * spread;
    return ray / length(middle.xyz) + right * offset.x + cross(right, forward) * offset.y;
}
