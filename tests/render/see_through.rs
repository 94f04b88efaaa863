//! Openings in walls, and roofs that fade.

use bevy::{
    anti_alias::taa::TemporalAntiAliasing,
    camera::{Viewport, visibility::NoCpuCulling},
    core_pipeline::prepass::{DeferredPrepass, DepthPrepass, NormalPrepass},
    gltf::GltfLoaderSettings,
    material::OpaqueRendererMethod,
    mesh::skinning::SkinnedMesh,
    pbr::{ExtendedMaterial, MaterialExtension},
    picking::{
        hover::HoverMap,
        pointer::{Location, PointerId, PointerLocation},
    },
    prelude::*,
    render::render_resource::AsBindGroup,
    shader::ShaderRef,
};
use bevy_phigs::{prelude::*, see_through_material};

use crate::{
    picture::Picture,
    render_test::{RenderTest, SIZE, pixel, presets, unlit},
};

pub const RED: Vec3 = vec3(255.0, 0.0, 0.0);
pub const FLOOR: Vec3 = vec3(0.0, 160.0, 0.0);
pub const BEHIND: Vec3 = vec3(200.0, 200.0, 0.0);
pub const WALL: Vec3 = vec3(0.0, 0.0, 255.0);
pub const MIDDLE: Vec3 = vec3(0.0, 0.9, 0.0);

pub fn hero(test: &mut RenderTest, at: Vec3) -> Entity {
    test.add(Capsule3d::new(0.4, 1.0), unlit(RED), at + MIDDLE).id()
}

pub fn solid(color: Vec3) -> StandardMaterial {
    StandardMaterial { cull_mode: StandardMaterial::default().cull_mode, ..unlit(color) }
}

pub fn block(test: &mut RenderTest, size: Vec3, at: Vec3, color: Vec3) -> Entity {
    test.add(Cuboid::from_size(size), solid(color), at).insert(Occluder).id()
}

/// A hero on a floor, behind a wall that fills a cabinet view.
fn room(test: &mut RenderTest) -> (Entity, Entity, ViewSpec) {
    block(test, vec3(40.0, 1.0, 40.0), Vec3::Y * -0.5, FLOOR);
    let wall = block(test, vec3(30.0, 9.0, 0.3), vec3(0.0, 4.5, 2.0), WALL);
    (hero(test, Vec3::ZERO), wall, ViewSpec::cabinet().with_height(12.0).centered_on(MIDDLE))
}

/// The share of the pixels of `color` in `whole` that `picture` has too.
pub fn share(picture: &Picture, whole: &Picture, color: Vec3) -> f32 {
    let wanted: Vec<_> = whole.iter().filter(|(_, pixel)| pixel.abs_diff_eq(color, 30.0)).collect();
    let found = wanted.iter().filter(|(at, _)| picture.at(*at).abs_diff_eq(color, 30.0));
    found.count() as f32 / wanted.len() as f32
}

#[test]
fn the_hero_shows_under_every_preset_and_nothing_else_changes() {
    let mut test = RenderTest::new();
    let hero = hero(&mut test, Vec3::ZERO);
    let eye = test.camera(PhigsCamera::default());
    let mut least = 1f32;
    for (seed, (name, view)) in (0..).zip(presets().flat_map(|preset| [preset; 2])) {
        let view = view.with_height(12.0).centered_on(MIDDLE);
        let toward = -view.matrices().unwrap().projector(Vec2::splat(0.5)).1;
        test.world().entity_mut(eye).insert(PhigsCamera::new(view)).remove::<SeeThrough>();
        let alone = test.capture();

        let mut random = fastrand::Rng::with_seed(seed);
        let mut between = |least: f32, most: f32| least.lerp(most, random.f32());
        let mut scene = vec![block(&mut test, vec3(40.0, 1.0, 40.0), Vec3::Y * -0.5, FLOOR)];
        if let Some(near) = toward.with_y(0.0).try_normalize() {
            let wall = block(&mut test, vec3(9.0, between(1.0, 5.0), 0.3), Vec3::ZERO, BEHIND);
            let pose =
                Transform::from_translation(near * -between(0.7, 1.5)).looking_to(near, Vec3::Y);
            scene.push(test.world().entity_mut(wall).insert(pose).id());
        }
        let open = test.capture();
        for distance in [3.0, 4.5, 6.0] {
            let size = vec3(between(1.0, 3.0), between(1.0, 2.5), between(0.2, 1.0));
            let aside = vec3(between(-0.4, 0.4), between(-0.3, 0.3), between(-0.4, 0.4));
            let pose = Transform::from_translation(MIDDLE + toward * distance + aside);
            let wall = block(&mut test, size, Vec3::ZERO, WALL);
            let turn = Quat::from_rotation_y(between(0.0, 3.1));
            scene.push(test.world().entity_mut(wall).insert(pose.with_rotation(turn)).id());
        }
        let closed = test.capture();
        test.world().entity_mut(eye).insert(SeeThrough::new([hero]));
        let cut = test.capture();
        cut.keep(&format!("see through {name} {seed}"));

        assert!(share(&closed, &alone, RED) < 0.7, "{name} {seed}: the scene hides too little");
        least = least.min(share(&cut, &alone, RED));
        assert!(least >= 0.95, "{name} {seed} shows {least} of the hero");
        // No opening is wider than the ellipse round the hero's box, with its soft edge.
        let corners = (0..8).map(|i| ivec3(i & 1, i >> 1 & 1, i >> 2).as_vec3() * 2.0 - 1.0);
        let drawn = corners.fold(Rect::EMPTY, |drawn, corner| {
            drawn.union_point(pixel(view, MIDDLE + corner * vec3(0.4, 0.9, 0.4), SIZE))
        });
        for (at, color) in closed.iter().filter(|(at, color)| cut.at(*at) != *color) {
            assert!(
                at.distance(drawn.center()) < drawn.size().max_element(),
                "{name} {seed}: {at}"
            );
            // From below, the floor is in the way too.
            if toward.y > -0.01 {
                assert_eq!(color, WALL, "{name} {seed}: {at} is not in the way");
                assert_eq!(
                    cut.at(at),
                    open.at(at),
                    "{name} {seed}: what is behind {at} is not whole"
                );
            }
        }
        scene.into_iter().for_each(|entity| assert!(test.world().despawn(entity)));
    }
    println!("see through | least share of the hero | {least:.3}");
}

#[test]
fn every_way_of_rendering_agrees() {
    let mut test = RenderTest::new();
    let (hero, wall, view) = room(&mut test);
    let through = || SeeThrough::new([hero]);
    let expected = test.show(view, through());
    assert!(expected.at(SIZE.as_vec2() / 2.0) == RED && expected.at(vec2(20.0, 128.0)) == WALL);
    let agrees = |name: &str, picture: Picture| {
        picture.keep(&format!("see through with {name}"));
        let (wrong, shown) = (picture.mismatch(&expected), share(&picture, &expected, RED));
        assert!(
            wrong < 0.5 && shown > 0.8,
            "{name}: {wrong}% is wrong, and {shown} of the hero shows"
        );
    };
    agrees("a depth prepass", test.show(view, (through(), DepthPrepass)));
    agrees("MSAA", test.show(view, (through(), Msaa::Sample4, DepthPrepass, NormalPrepass)));
    test.warm_up = 8;
    agrees("TAA", test.show(view, (through(), TemporalAntiAliasing::default())));

    // The game's material is still its own, and a change to it shows.
    let material = test.world().get::<MeshMaterial3d<StandardMaterial>>(wall).unwrap().id();
    let mut materials = test.world().resource_mut::<Assets<StandardMaterial>>();
    assert_eq!(materials.get(material).unwrap().alpha_mode, AlphaMode::Opaque);
    materials.get_mut(material).unwrap().opaque_render_method = OpaqueRendererMethod::Deferred;
    agrees("deferred", test.show(view, (through(), DepthPrepass, DeferredPrepass)));
    test.world()
        .resource_mut::<Assets<StandardMaterial>>()
        .insert(material, solid(BEHIND))
        .unwrap();
    assert_eq!(test.show(view, through()).at(vec2(20.0, 128.0)), BEHIND);

    let blue = MeshMaterial3d::<StandardMaterial>(test.world().add_asset(solid(WALL)));
    test.world().entity_mut(wall).insert(blue);
    agrees("another material", test.show(view, through()));
    test.world().entity_mut(wall).remove::<Occluder>();
    assert_eq!(test.show(view, through()).at(SIZE.as_vec2() / 2.0), WALL);

    test.camera((PhigsCamera::new(view), through()));
    test.world().entity_mut(wall).insert((Occluder, NoCpuCulling));
    agrees("culling on the GPU", test.capture());
    test.world().entity_mut(wall).remove::<Occluder>();
    assert_eq!(test.capture().at(SIZE.as_vec2() / 2.0), WALL);
}

#[test]
fn an_opening_eases_even_in_a_pause_and_only_for_what_is_in_the_way() {
    let mut test = RenderTest::new();
    let (hero, wall, view) = room(&mut test);
    // A pillar just beside the hero.
    let pillar = Transform::from_xyz(1.6, 4.5, 1.0).with_scale(vec3(0.02, 1.0, 1.0));
    let across = std::mem::replace(&mut *test.world().get_mut::<Transform>(wall).unwrap(), pillar);
    let whole = test.show(view, ());
    test.camera((PhigsCamera::new(view), Follow::new(hero), SeeThrough::default()));
    assert!(test.capture() == whole);

    test.world().resource_mut::<Time<Virtual>>().pause();
    test.world().entity_mut(wall).insert(across);
    let mut shown = || share(&Picture::new(&test.offscreen.capture_next()), &whole, RED);
    let shares: Vec<_> = (0..16).map(|_| shown()).collect();
    assert!(shares[0] < 0.05 && shares[15] == 1.0 && shares.is_sorted(), "{shares:?}");
    assert!(shares.windows(2).all(|pair| pair[1] - pair[0] < 0.3), "{shares:?}");
}

#[test]
fn each_camera_has_its_own_openings_for_its_own_targets() {
    let mut test = RenderTest::new();
    let (middle, _, view) = room(&mut test);
    let sides = [-4.0, 4.0].map(|x| hero(&mut test, Vec3::X * x));
    test.offscreen.resize(SIZE * uvec2(3, 1), 1.0);
    let perspective = ViewSpec::one_point().with_height(12.0).centered_on(MIDDLE);
    let cameras = [(view, &sides[..]), (perspective, &[middle]), (view, &[])];
    for (order, (view, targets)) in (0..).zip(cameras) {
        let physical_position = UVec2::X * SIZE * order;
        let viewport = Some(Viewport { physical_position, physical_size: SIZE, ..default() });
        let camera = test.camera((
            PhigsCamera::new(view),
            Camera { order: order as isize, viewport, ..default() },
        ));
        if !targets.is_empty() {
            test.world().entity_mut(camera).insert(SeeThrough::new(targets.to_vec()));
        }
    }
    let picture = test.capture();
    picture.keep("see through in three cameras");
    let seen = [0, 1, 2].map(|third| {
        let corner = Vec2::X * (third * SIZE.x as usize) as f32;
        [-4.0, 0.0, 4.0]
            .map(|x| picture.at(corner + pixel(cameras[third].0, MIDDLE.with_x(x), SIZE)) == RED)
    });
    assert_eq!(seen, [[true, false, true], [false, true, false], [false; 3]]);
}

#[test]
fn a_roof_fades_as_a_whole_while_the_hero_is_under_it_and_keeps_its_shadow() {
    let mut test = RenderTest::new();
    let hero = hero(&mut test, Vec3::X * 7.0);
    test.add(Plane3d::new(Vec3::Y, Vec2::splat(20.0)), Color::WHITE, Vec3::ZERO);
    let sun = DirectionalLight { shadow_maps_enabled: true, ..default() };
    test.world().spawn((sun, Transform::from_xyz(0.1, 9.0, 0.0).looking_at(Vec3::ZERO, Vec3::Y)));
    // Its meshes come later, as those of a glTF scene do.
    let roof = test
        .world()
        .spawn((Roof::default(), Transform::from_xyz(0.0, 3.0, 0.0), Visibility::default()))
        .id();
    let view = ViewSpec::military().with_height(20.0);
    test.camera((PhigsCamera::new(view), SeeThrough::new([hero])));
    test.offscreen.frame();
    for x in [-2.0, 2.0] {
        test.add(Cuboid::new(4.0, 0.2, 8.0), solid(WALL), Vec3::X * x).insert(ChildOf(roof));
    }
    let outside = test.capture();
    let (sunny, indoors) =
        (pixel(view, vec3(6.0, 0.0, 6.0), SIZE), pixel(view, vec3(-1.0, 0.0, -1.0), SIZE));
    assert_eq!(outside.at(indoors), WALL);

    let mut walk = |x: f32, frames| {
        test.world().get_mut::<Transform>(hero).unwrap().translation.x = x;
        (1..frames).for_each(|_| test.offscreen.frame());
        Picture::new(&test.offscreen.capture_next())
    };
    let half = share(&walk(3.0, 7), &outside, WALL);
    assert!((0.3..0.7).contains(&half), "{half}");
    let inside = walk(3.0, 10);
    inside.keep("roof");
    assert_eq!(share(&inside, &outside, WALL), 0.0);
    assert!(inside.at(indoors).max_element() < 0.5 * inside.at(sunny).x, "the room is sunny");
    assert!(walk(7.0, 17) == outside);
}

#[test]
fn a_click_through_an_opening_picks_what_is_seen() {
    let mut test = RenderTest::with((PhigsPlugin, MeshPickingPlugin));
    let (hero, wall, view) = room(&mut test);
    test.world().entity_mut(wall).insert(Pickable::default());
    test.camera((PhigsCamera::new(view), SeeThrough::new([hero])));
    let picture = test.capture();
    let (pointer, target) = (PointerId::Touch(7), test.offscreen.target().normalize(None).unwrap());
    let finger = test.world().spawn(pointer).id();
    let mut seen = Vec::new();
    for (position, color) in picture.iter().step_by(37) {
        // The soft edge is both.
        let around = [-2.0, 0.0, 2.0].map(|x| [-2.0, 0.0, 2.0].map(|y| position + vec2(x, y)));
        let is_plain = |at: &Vec2| !picture.is_edge(*at);
        if position.distance(SIZE.as_vec2() / 2.0) > 70.0 || !around.iter().flatten().all(is_plain)
        {
            continue;
        }
        test.world()
            .entity_mut(finger)
            .insert(PointerLocation::new(Location { target: target.clone(), position }));
        test.world().run_schedule(PreUpdate);
        let hovered = &test.world().resource::<HoverMap>()[&pointer];
        let picked = [hero, wall].map(|entity| hovered.contains_key(&entity));
        assert_eq!(picked, [color == RED, color == WALL], "at {position}");
        seen.push(color);
    }
    assert!([RED, WALL, FLOOR].iter().all(|color| seen.contains(color)));
    assert_eq!(test.world().get(wall), Some(&Pickable::default()));
}

#[derive(Asset, AsBindGroup, Clone, TypePath)]
struct Blue {}

const BLUE: Handle<Shader> = bevy::asset::uuid_handle!("0b6f3d0e-7c55-4d0c-8a39-6f1f0d9b2c11");

impl MaterialExtension for Blue {
    fn fragment_shader() -> ShaderRef {
        BLUE.into()
    }
}

#[test]
fn a_games_own_material_is_cut_with_the_lines_in_the_manual() {
    type Own = ExtendedMaterial<StandardMaterial, Blue>;
    let mut test = RenderTest::with((
        PhigsPlugin,
        MaterialPlugin::<Own>::default(),
        see_through_material::<Own>,
    ));
    let body = |cut: &str| {
        format!(
            "@fragment fn fragment(in: VertexOutput) -> @location(0) vec4<f32> {{\n{cut}\nreturn vec4(0.0, 0.0, 1.0, 1.0); }}"
        )
    };
    let call = "cut_away(in.position, in.world_position);";
    #[cfg(not(bevy_0_20))]
    let shader = Shader::from_wgsl(
        "#import bevy_pbr::forward_io::VertexOutput\n#import bevy_phigs::see_through::cut_away\n"
            .to_owned()
            + &body(&format!("#ifdef PHIGS_SEE_THROUGH\n{call}\n#endif")),
        "blue.wgsl",
    );
    #[cfg(bevy_0_20)]
    let shader = Shader::from_wesl(
        "import bevy_pbr::render::forward_io::VertexOutput;\nimport bevy_phigs::see_through::cut_away;\n".to_owned()
            + &body(&format!("@if(PHIGS_SEE_THROUGH) {call}")),
        "blue.wesl",
    );
    test.world().resource_mut::<Assets<Shader>>().insert(&BLUE, shader).unwrap();
    let (hero, wall, view) = room(&mut test);
    let expected = test.show(view, SeeThrough::new([hero]));
    let own =
        MeshMaterial3d::<Own>(test.world().add_asset(Own { base: default(), extension: Blue {} }));
    test.world().entity_mut(wall).remove::<MeshMaterial3d<StandardMaterial>>().insert(own);
    assert!(test.show(view, SeeThrough::new([hero])) == expected);
}

#[test]
fn a_silhouette_shows_through_a_wall_and_never_through_itself() {
    let mut test = RenderTest::new();
    let hero = hero(&mut test, Vec3::ZERO);
    // Arms that the body hides from some sides, and that hide it from others.
    for size in [vec3(2.0, 0.3, 0.3), vec3(0.3, 0.3, 2.0)] {
        test.add(Cuboid::from_size(size), solid(RED), Vec3::ZERO).insert(ChildOf(hero));
    }
    let gold = vec3(255.0, 200.0, 50.0);
    for (name, view) in crate::render_test::views() {
        let view = view.with_height(6.0).centered_on(MIDDLE);
        test.world().entity_mut(hero).remove::<Silhouette>();
        let alone = test.show(view, ());
        let toward = -view.matrices().unwrap().projector(Vec2::splat(0.5)).1;
        let screen = MIDDLE + toward * 2.0 + Vec3::X * 0.6;
        let wall = test.add(Sphere::new(0.7), solid(WALL), screen).id();
        let hidden = test.show(view, ());
        test.world().entity_mut(hero).insert(Silhouette::new(Color::srgb_u8(255, 200, 50)));
        let picture = test.show(view, DepthPrepass);
        picture.keep(&format!("silhouette {name}"));
        let is_behind = |at| alone.at(at) == RED && hidden.at(at) == WALL;
        let expected =
            Picture::from_fn(SIZE, |at| if is_behind(at) { gold } else { hidden.at(at) });
        let wrong = picture.iter().filter(|(at, color)| !expected.at(*at).abs_diff_eq(*color, 2.0));
        assert!(expected.extent_of(gold).is_some() && wrong.count() == 0, "{name}");
        test.world().despawn(wall);
    }
    test.world().despawn(hero);
    test.offscreen.frame();
    let world = test.world();
    assert_eq!(world.query::<&Mesh3d>().iter(world).count(), 0);
}

/// The model has two triangles that face down, so it is turned over. One is morphed and one is skinned.
#[test]
fn a_gltf_scene_is_cut_as_it_loads_and_its_silhouette_follows_its_skin() {
    let mut test = RenderTest::new();
    let no_camera = |settings: &mut GltfLoaderSettings| settings.load_cameras = false;
    let path = format!("{}/../tests/data/two_triangles.gltf#Scene0", phigs_demo::ASSETS);
    let scene =
        test.world().resource::<AssetServer>().load_builder().with_settings(no_camera).load(path);
    let pose = Transform::from_xyz(-309.0, 6.0, 4.5).with_scale(vec3(3.0, -3.0, -3.0));
    let model = test.world().spawn((WorldAssetRoot(scene), pose, Occluder)).id();
    let heroes = [-7.5, 4.5].map(|x| hero(&mut test, vec3(x, 0.0, 2.5)));
    test.world().resource_mut::<GlobalAmbientLight>().brightness = 2000.0;
    let view = ViewSpec::elevation(Side::Top).with_height(20.0);
    let joint = (0..3000).find_map(|_| {
        test.offscreen.frame();
        let world = test.world();
        world.query::<&SkinnedMesh>().iter(world).next().map(|skin| skin.joints[0])
    });
    let seen = |picture: Picture| {
        [-7.5, 4.5].map(|x| picture.at(pixel(view, vec3(x, 0.0, 2.5), SIZE)) == RED)
    };
    assert_eq!(seen(test.show(view, ())), [false; 2]);
    assert_eq!(seen(test.show(view, SeeThrough::new(heroes))), [true; 2]);

    heroes.into_iter().for_each(|hero| assert!(test.world().despawn(hero)));
    test.world().get_mut::<Transform>(joint.unwrap()).unwrap().translation.x -= 1.0;
    let whole = test.show(view, ());
    test.add(Cuboid::new(40.0, 0.2, 40.0), solid(WALL), Vec3::Y * 9.0);
    test.world().entity_mut(model).insert(Silhouette::new(Color::srgb(1.0, 0.0, 0.0)));
    let hidden = test.show(view, ());
    assert!(hidden.iter().all(|(at, color)| (color == RED) == (whole.at(at) != Vec3::ZERO)));
}

/// A pipeline that is made in play leaves its mesh undrawn until it has compiled.
#[test]
fn an_opening_moves_along_many_walls_and_needs_no_new_pipeline() {
    let mut test = RenderTest::new();
    let hero = hero(&mut test, Vec3::Z * 4.0);
    let blue = MeshMaterial3d::<StandardMaterial>(test.world().add_asset(solid(WALL)));
    for x in -8..=8 {
        let wall = block(&mut test, vec3(1.0, 6.0, 0.3), vec3(x as f32, 3.0, 2.0), WALL);
        test.world().entity_mut(wall).insert(blue.clone());
    }
    let view = ViewSpec::cabinet().with_height(16.0);
    test.camera((PhigsCamera::new(view), DepthPrepass, SeeThrough::new([hero]).with_seconds(0.0)));
    let before = test.capture();
    let pipelines = test.offscreen.pipeline_count();
    for x in [-5.0, 0.0, 5.0, -4.5] {
        test.world().get_mut::<Transform>(hero).unwrap().translation = MIDDLE.with_x(x);
        let picture = Picture::new(&test.offscreen.capture_next());
        let at = |x: f32| picture.at(pixel(view, MIDDLE.with_x(x), SIZE));
        // The hero, the clear part beside him, and a wall further off.
        let expected = [RED, Vec3::ZERO, Vec3::ZERO, WALL];
        assert_eq!([at(x), at(x - 0.8), at(x + 0.8), at(x - 3.0 * x.signum())], expected, "{x}");
    }
    test.world().get_mut::<Transform>(hero).unwrap().translation = MIDDLE.with_z(4.0);
    assert!(Picture::new(&test.offscreen.capture_next()) == before);
    assert_eq!(test.offscreen.pipeline_count(), pipelines);
}

#[test]
fn a_shot_with_no_follow_keeps_the_opening() {
    let mut test = RenderTest::new();
    let wall = Cuboid::new(10.0, 20.0, 0.1);
    test.add(wall, solid(WALL), Vec3::Z * 3.0).insert(Occluder);
    let hero = test.add(Cuboid::default(), unlit(RED), Vec3::ZERO).id();
    let view = ViewSpec::cabinet();
    test.camera(SeeThrough::default().with_seconds(0.0));
    test.world().spawn((Shot::new(view), Follow::new(hero)));
    let followed = test.capture().extent_of(RED);
    test.world().spawn(Shot::new(view).with_blend_seconds(0.0));
    assert!(followed.is_some() && test.capture().extent_of(RED) == followed);
}
