//! What other crates' shaders find in Bevy's view uniform. `tests/companions` has the crates themselves.

use bevy::{
    asset::uuid_handle, camera::visibility::NoFrustumCulling, prelude::*,
    render::render_resource::AsBindGroup, shader::ShaderRef,
};
use bevy_phigs::prelude::*;

use crate::{picture::Picture, render_test::RenderTest};

const SHADER: Handle<Shader> = uuid_handle!("0b6c5c1e-8f0a-4d53-9a55-3d1f6f7c2e01");
const CODE: &str = "#import bevy_pbr::mesh_view_bindings::view

@vertex
fn vertex(@location(0) corner: vec3<f32>) -> @builtin(position) vec4<f32> {
    let world = view.world_from_view[0].xyz * corner.x + view.world_from_view[1].xyz * corner.y;
    return view.clip_from_world * vec4(world, 1.0);
}

@fragment
fn fragment() -> @location(0) vec4<f32> {
    return vec4(1.0);
}
";

/// Lays its mesh along the view's axes at the origin, as a particle is.
#[derive(Asset, AsBindGroup, Clone, TypePath)]
struct Particle {}

impl Material for Particle {
    fn vertex_shader() -> ShaderRef {
        SHADER.into()
    }

    fn fragment_shader() -> ShaderRef {
        SHADER.into()
    }
}

#[test]
fn a_quad_along_the_views_axes_is_a_unit_square() {
    let add_shader = |app: &mut App| bevy_phigs::add_shader(app, &SHADER, "particle", CODE);
    let mut test =
        RenderTest::with((PhigsPlugin, MaterialPlugin::<Particle>::default(), add_shader));
    let quad = Mesh3d(test.world().add_asset(Rectangle::from_length(4.0)));
    let material = MeshMaterial3d::<Particle>(test.world().add_asset(Particle {}));
    test.world().spawn((quad, material, NoFrustumCulling));
    test.offscreen.resize(UVec2::splat(100), 1.0);
    let eye = test.camera(PhigsCamera::default());
    test.capture();
    let expected = Picture::from_fn(UVec2::splat(100), |at| {
        Vec3::splat(if (at - 50.0).abs().max_element() < 20.0 { 255.0 } else { 0.0 })
    });
    for (name, view) in ViewSpec::presets() {
        let camera = PhigsCamera::new(view.with_height(10.0)).with_aspect(AspectPolicy::KeepHeight);
        test.world().entity_mut(eye).insert(camera);
        let picture = Picture::new(&test.offscreen.capture_next());
        assert!(picture == expected, "{name}: {:?}", picture.extent_of(Vec3::splat(255.0)));
    }
}
