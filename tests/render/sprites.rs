//! Sprites that turn to each view, and UI that keeps to them.

use bevy::{
    asset::RenderAssetUsages,
    camera::Viewport,
    core_pipeline::{
        core_3d::AlphaMask3d,
        prepass::{DepthPrepass, MotionVectorPrepass, NormalPrepass},
    },
    image::ImageSampler,
    prelude::*,
    render::{
        RenderApp,
        render_phase::ViewBinnedRenderPhases,
        render_resource::{Extent3d, TextureDimension, TextureFormat},
    },
};
use bevy_phigs::prelude::*;

use crate::{
    picture::Picture,
    render_test::{RenderTest, SIZE, ground_at, pixel, unlit, views},
};

const COLORS: [Vec3; 4] =
    [vec3(255.0, 0.0, 0.0), vec3(0.0, 255.0, 0.0), vec3(0.0, 0.0, 255.0), vec3(255.0, 255.0, 0.0)];
const ANCHOR: Vec3 = vec3(1.0, 0.0, 0.0);

/// `None` is clear.
pub fn image(
    test: &mut RenderTest,
    size: UVec2,
    color: impl Fn(UVec2) -> Option<Vec3>,
) -> Handle<Image> {
    image_with_alpha(test, size, |at| color(at).map_or(Vec4::ZERO, |color| color.extend(255.0)))
}

pub fn image_with_alpha(
    test: &mut RenderTest,
    size: UVec2,
    color: impl Fn(UVec2) -> Vec4,
) -> Handle<Image> {
    let texels = (0..size.y).flat_map(|y| (0..size.x).map(move |x| uvec2(x, y))).map(color);
    let mut image = Image::new(
        Extent3d { width: size.x, height: size.y, depth_or_array_layers: 1 },
        TextureDimension::D2,
        texels.flat_map(|texel| texel.to_array().map(|channel| channel as u8)).collect(),
        TextureFormat::Rgba8UnormSrgb,
        RenderAssetUsages::default(),
    );
    image.sampler = ImageSampler::nearest();
    test.world().add_asset(image)
}

/// It is 2 wide and 4 high, with a colour in each quarter.
fn quartered(test: &mut RenderTest) -> WorldSprite {
    let image = image(test, uvec2(2, 4), |at| Some(COLORS[(at.y / 2 * 2 + at.x) as usize]));
    WorldSprite::new(image).with_pixels_per_unit(1.0).with_unlit(true)
}

/// Each of its four frames is one colour.
fn sheet(test: &mut RenderTest) -> WorldSprite {
    let image = image(test, uvec2(4, 1), |at| Some(COLORS[at.x as usize]));
    let layout =
        test.world().add_asset(TextureAtlasLayout::from_grid(UVec2::ONE, 4, 1, None, None));
    WorldSprite::from_atlas(image, layout.into()).with_pixels_per_unit(1.0).with_unlit(true)
}

/// Each quarter must fill its rectangle, above `foot`, at 16 pixels to a unit.
#[track_caller]
fn assert_whole(picture: &Picture, name: &str, foot: Vec2, quarters: [usize; 4]) {
    picture.keep(&format!("sprite {name}"));
    for (i, color) in quarters.map(|quarter| COLORS[quarter]).into_iter().enumerate() {
        let min = foot + vec2((i % 2) as f32 - 1.0, (i / 2) as f32 * 2.0 - 4.0) * 16.0;
        let expected = Rect { min, max: min + vec2(16.0, 32.0) };
        let found = picture.extent_of(color).unwrap_or_else(|| panic!("{name} lacks quarter {i}"));
        let close =
            found.min.abs_diff_eq(expected.min, 1.0) && found.max.abs_diff_eq(expected.max, 1.0);
        assert!(close, "{name}: {found:?} is not {expected:?}");
        let mut inside = picture.iter().filter(|(at, _)| expected.inflate(-1.0).contains(*at));
        assert!(inside.all(|(_, pixel)| pixel.abs_diff_eq(color, 20.0)), "{name}");
    }
}

#[test]
fn a_sprite_is_undistorted_before_a_wall_and_hidden_behind_one() {
    let mut test = RenderTest::new();
    let sprite = quartered(&mut test);
    test.world().spawn((sprite, Transform::from_translation(ANCHOR)));
    let wall = test.add(Cuboid::new(40.0, 40.0, 0.1), unlit(Vec3::splat(128.0)), Vec3::ZERO).id();
    for (name, view) in views() {
        let normal = view.vup().cross(view.vpn()).normalize().cross(Vec3::Y);
        let mut place = |offset: f32| {
            let pose =
                Transform::from_translation(ANCHOR + normal * offset).looking_to(normal, Vec3::Y);
            test.world().entity_mut(wall).insert(pose);
            test.show(view, (DepthPrepass, NormalPrepass, MotionVectorPrepass))
        };
        assert_whole(&place(-0.2), name, pixel(view, ANCHOR, SIZE), [0, 1, 2, 3]);
        assert!(place(0.2).iter().all(|(_, color)| color.max_element() < 140.0), "{name}");
    }
}

#[test]
fn every_frame_of_a_large_atlas_plays() {
    let mut test = RenderTest::new();
    for grid in [uvec2(49, 22), uvec2(256, 256)] {
        let color = |at: UVec2| at.as_vec2().extend(200.0);
        let image = image(&mut test, grid, |at| Some(color(at)));
        let layout = TextureAtlasLayout::from_grid(UVec2::ONE, grid.x, grid.y, None, None);
        let atlas = test.world().add_asset(layout).into();
        let sprite = WorldSprite::from_atlas(image, atlas).with_pixels_per_unit(0.5);
        let (entity, count) = (test.world().spawn_empty().id(), grid.element_product());
        for frame in [0, 1023, 1024, count - 1, count] {
            test.world().entity_mut(entity).insert(sprite.clone().with_frame(frame as usize));
            let found = test.show_by_default(ViewSpec::cabinet(), ()).at(vec2(128.0, 110.0));
            let expected = color(uvec2(frame % grid.x, frame / grid.x)) * f32::from(frame < count);
            assert!(found.abs_diff_eq(expected, 0.5), "frame {frame} of {count} is {found}");
        }
        test.world().despawn(entity);
    }
}

#[test]
fn three_cameras_each_see_it_whole_on_its_floor() {
    let mut test = RenderTest::new();
    let sprite = quartered(&mut test).with_pivot(vec2(0.0, 0.25));
    test.world().spawn((sprite, Transform::from_translation(ANCHOR)));
    test.add(Plane3d::new(Vec3::Y, Vec2::splat(20.0)), unlit(Vec3::splat(128.0)), Vec3::ZERO);
    test.offscreen.resize(SIZE * uvec2(3, 1), 1.0);
    let views = [ViewSpec::cavalier(), ViewSpec::elevation(Side::Top), ViewSpec::three_point()];
    for (order, view) in (0..).zip(views) {
        let physical_position = UVec2::X * SIZE * order;
        let viewport = Some(Viewport { physical_position, physical_size: SIZE, ..default() });
        let view = view.with_height(16.0).centered_on(ANCHOR);
        test.camera((
            PhigsCamera::new(view),
            Camera { order: order as isize, viewport, ..default() },
        ));
    }
    let all = test.capture();
    for third in [0.0, 1.0, 2.0] {
        let picture = Picture::from_fn(SIZE, |at| all.at(at + Vec2::X * third * SIZE.x as f32));
        assert_whole(
            &picture,
            &format!("camera {third}"),
            SIZE.as_vec2() / 2.0 + 16.0,
            [0, 1, 2, 3],
        );
    }
}

#[test]
fn it_flips_and_so_does_a_billboard() {
    let mut test = RenderTest::new();
    let (sprite, view) = (quartered(&mut test), ViewSpec::military().with_height(16.0));
    let entity = test.world().spawn(sprite.clone()).id();
    let base_color_texture = Some(sprite.image().clone());
    let billboard = test
        .add(
            Rectangle::new(2.0, 4.0),
            StandardMaterial { base_color_texture, ..unlit(Vec3::splat(255.0)) },
            Vec3::ZERO,
        )
        .id();
    test.world().entity_mut(billboard).insert(Billboard::default());
    for (x, y, quarters) in
        [(true, false, [1, 0, 3, 2]), (false, true, [2, 3, 0, 1]), (true, true, [3, 2, 1, 0])]
    {
        let scale = Vec3::select(bvec3(x, y, false), Vec3::NEG_ONE, Vec3::ONE);
        test.world().entity_mut(entity).insert(sprite.clone().with_flip_x(x).with_flip_y(y));
        test.world().entity_mut(billboard).insert(Transform::from_scale(scale));
        for [shown, hidden] in [[entity, billboard], [billboard, entity]] {
            test.world().entity_mut(shown).insert(Visibility::Visible);
            test.world().entity_mut(hidden).insert(Visibility::Hidden);
            assert_whole(
                &test.show(view, ()),
                &format!("flipped {x} {y}"),
                SIZE.as_vec2() / 2.0,
                quarters,
            );
        }
    }
}

#[test]
fn its_direction_is_the_way_that_its_facing_is_drawn() {
    let mut test = RenderTest::new();
    let sprite = sheet(&mut test);
    for (name, view) in views().filter(|(_, view)| !crate::render_test::from_below(*view)) {
        let mut expected = Vec::new();
        for (row, count) in [4u16, 8].into_iter().enumerate() {
            for i in 0..2 * count {
                // Just short of half-way to the next direction, on either side.
                let turns =
                    (f32::from(i / 2) + [-0.45, 0.45][usize::from(i % 2)]) / f32::from(count);
                let drawn = Vec2::from_angle(-turns * std::f32::consts::TAU).rotate(Vec2::Y);
                let at = vec2(
                    15.0 + f32::from(i % 8) * 32.0,
                    140.0 + 36.0 * (row + usize::from(i / 8)) as f32,
                );
                let (foot, ahead) = (ground_at(view, at), ground_at(view, at + drawn));
                let pose = Transform::from_translation(foot)
                    .looking_at(ahead, Vec3::Y)
                    .with_scale(Vec3::splat(0.7));
                let entity = test
                    .world()
                    .spawn((sprite.clone().with_directions((0..count).map(|k| k % 4)), pose))
                    .id();
                expected.push((entity, at - Vec2::Y * 4.0, COLORS[usize::from(i / 2 % 4)]));
            }
        }
        let picture = test.show(view, ());
        picture.keep(&format!("directions {name}"));
        for (entity, at, color) in expected {
            assert_eq!(picture.at(at), color, "{name} at {at}");
            test.world().despawn(entity);
        }
    }
}

#[test]
fn an_animation_keeps_the_games_time_and_a_bad_sprite_shows_nothing() {
    let mut test = RenderTest::new();
    let sprite = sheet(&mut test);
    let entity = test.world().spawn(sprite.clone()).id();
    test.camera(PhigsCamera::new(ViewSpec::cabinet().with_height(16.0)));
    test.offscreen.settle();
    let next =
        |test: &mut RenderTest| Picture::new(&test.offscreen.capture_next()).at(vec2(128.0, 120.0));
    test.world().entity_mut(entity).insert(SpriteAnimation::new(1..4, 30.1));
    let shown: Vec<_> = (0..8).map(|_| next(&mut test)).collect();
    assert_eq!(shown, [1, 1, 2, 2, 3, 3, 1, 1].map(|frame| COLORS[frame]));
    test.world().resource_mut::<Time<Virtual>>().pause();
    assert_eq!([(); 4].map(|()| next(&mut test)), [COLORS[2]; 4]);

    test.world().entity_mut(entity).remove::<SpriteAnimation>();
    for bad in [
        sprite.clone().with_frame(4),
        sprite.clone().with_frame(usize::MAX),
        sprite.clone().with_pixels_per_unit(0.0),
        sprite.clone().with_pivot(Vec2::NAN),
        sprite.clone().with_directions(0..65),
    ] {
        test.world().entity_mut(entity).insert(bad);
        assert!(test.capture().iter().all(|(_, color)| color == Vec3::ZERO));
    }
    test.world().entity_mut(entity).insert(sprite);
    assert_eq!(test.capture().at(vec2(128.0, 120.0)), COLORS[0]);
}

#[test]
fn its_shadow_keeps_its_shape_under_any_sun_and_never_falls_on_itself() {
    let mut test = RenderTest::new();
    // A red frame, 2 units wide and 4 high, round a hole of a quarter of that area.
    let is_hole = |at: UVec2| (1..3).contains(&at.x) && (2..6).contains(&at.y);
    let image = image(&mut test, uvec2(4, 8), |at| (!is_hole(at)).then_some(COLORS[0]));
    let sprite = test.world().spawn(WorldSprite::new(image).with_pixels_per_unit(2.0)).id();
    test.add(Plane3d::new(Vec3::Y, Vec2::splat(20.0)), Color::srgb(0.0, 1.0, 0.0), Vec3::ZERO);
    test.world().insert_resource(GlobalAmbientLight::NONE);
    let sun = test.world().spawn(DirectionalLight { shadow_maps_enabled: true, ..default() }).id();
    let top = ViewSpec::elevation(Side::Top).with_height(16.0);
    for (azimuth, elevation) in
        [(0.0, 35f32), (90.0, 35.0), (180.0, 45.0), (250.0, 60.0), (40.0, 89.0f32)]
    {
        let turn =
            Quat::from_euler(EulerRot::YXZ, f32::to_radians(azimuth), -elevation.to_radians(), 0.0);
        test.world().entity_mut(sun).insert(Transform::from_rotation(turn));
        // From above the sprite may hide its shadow, so a side where it does not is chosen.
        let view =
            top.rotated_around(Vec3::ZERO, Quat::from_rotation_y(f32::to_radians(azimuth + 180.0)));
        let picture = test.show(view, ());
        picture.keep(&format!("sprite shadow {azimuth}"));
        let lit = picture.at(Vec2::ONE * 5.0).y;
        let dark = Picture::from_fn(SIZE, |at| {
            Vec3::splat(f32::from(picture.at(at).max_element() < 0.6 * lit) * 255.0)
        });
        let shadow = dark.extent_of(Vec3::splat(255.0)).unwrap();
        let length = 64.0 * elevation.to_radians().tan().recip().max(0.75);
        assert!(shadow.size().abs_diff_eq(vec2(32.0, length), 4.0), "{azimuth}: {shadow:?}");
        assert!(
            shadow.min.y > 126.0 && dark.at(shadow.center()) == Vec3::ZERO,
            "{azimuth}: {shadow:?}"
        );

        let view = ViewSpec::cabinet().with_height(16.0);
        let shaded = test.show(view, ());
        test.world().entity_mut(sprite).insert(bevy::light::NotShadowCaster);
        let plain = test.show(view, ());
        test.world().entity_mut(sprite).remove::<bevy::light::NotShadowCaster>();
        let own: Vec<_> =
            plain.iter().filter(|(_, color)| color.x > 60.0 && color.y < 20.0).collect();
        assert!(
            own.len() > 1400
                && own.iter().all(|(at, color)| shaded.at(*at).abs_diff_eq(*color, 8.0)),
            "{azimuth}"
        );
    }
}

#[test]
fn the_sprites_of_a_sheet_are_one_batch() {
    let mut test = RenderTest::new();
    let sprite = sheet(&mut test);
    for i in 0..40 {
        let own = sprite.clone().with_frame(i % 4).with_flip_x(i % 3 == 0);
        test.world().spawn((own, Transform::from_xyz(i as f32 * 0.2 - 4.0, 0.0, 0.0)));
    }
    test.camera(PhigsCamera::new(ViewSpec::cabinet()));
    let picture = test.capture();
    assert!(COLORS.iter().all(|&color| picture.extent_of(color).is_some()));
    let render = test.offscreen.app.sub_app(RenderApp).world();
    let phases = render.resource::<ViewBinnedRenderPhases<AlphaMask3d>>().values();
    let batches = phases.map(|phase| {
        [
            phase.multidrawable_meshes.len() + phase.batchable_meshes.len(),
            phase.unbatchable_meshes.len(),
        ]
    });
    assert_eq!(batches.collect::<Vec<_>>(), [[1, 0]]);
}

#[test]
fn a_sprite_is_seen_and_picked_through_an_opening_and_has_a_silhouette() {
    let mut test = RenderTest::with((PhigsPlugin, MeshPickingPlugin));
    let sprite = quartered(&mut test);
    let hero = test.world().spawn((sprite, Pickable::default())).id();
    let grey = StandardMaterial { unlit: true, ..Color::srgb_u8(128, 128, 128).into() };
    let wall = test.add(Cuboid::new(40.0, 40.0, 0.2), grey, Vec3::Z * 2.0).insert(Occluder).id();
    let view = ViewSpec::three_quarter().with_height(16.0);
    let eye = test.camera((PhigsCamera::new(view), SeeThrough::new([hero]).with_size(1.2)));
    assert_whole(&test.capture(), "in an opening", SIZE.as_vec2() / 2.0, [0, 1, 2, 3]);

    for (position, picked) in [
        (vec2(140.0, 70.0), [true, false]),
        (vec2(148.0, 96.0), [false; 2]),
        (vec2(250.0, 96.0), [false, true]),
    ] {
        let hovered = test.hovered_at(position);
        assert_eq!([hero, wall].map(|entity| hovered.contains(&entity)), picked, "{position}");
    }

    test.world().entity_mut(eye).remove::<SeeThrough>();
    test.world().entity_mut(hero).insert(Silhouette::new(Color::WHITE));
    assert_eq!(
        test.capture().extent_of(Vec3::splat(255.0)),
        Some(Rect::new(112.0, 64.0, 144.0, 128.0))
    );
}

#[test]
fn a_pinned_node_is_on_its_point_in_the_very_frame_that_either_moves() {
    let mut test = RenderTest::new();
    let target = test.world().spawn(Transform::default()).id();
    let square = Node { width: px(8), height: px(6), ..default() };
    let pin = PinnedTo::new(target).with_offset(Vec3::Y);
    let bar =
        Node { overflow: Overflow::clip(), position_type: PositionType::Absolute, ..default() };
    test.world().spawn((pin, bar, children![(square, BackgroundColor(Color::WHITE))]));
    test.offscreen.resize(SIZE * 2, 2.0);
    let eye = test.camera((PhigsCamera::default(), IsDefaultUiCamera));
    test.offscreen.settle();
    let mut last = Vec3::ZERO;
    for (step, (name, view)) in (0..).zip(views()) {
        let at = vec3(step as f32 * 0.4 - 2.0, 0.0, 1.0);
        test.world().entity_mut(eye).insert(PhigsCamera::new(view));
        test.world().entity_mut(target).insert(Transform::from_translation(at));
        let found =
            Picture::new(&test.offscreen.capture_next()).extent_of(Vec3::splat(255.0)).expect(name);
        let expected = pixel(view, at + Vec3::Y, SIZE * 2) - Vec2::Y * 6.0;
        assert!(
            found.center().abs_diff_eq(expected, 0.51) && found.size() == vec2(16.0, 12.0),
            "{name}: {found:?}"
        );
        last = view.matrices().unwrap().prp();
    }
    test.world().entity_mut(target).insert(Transform::from_translation(last * 2.0));
    assert_eq!(test.capture().extent_of(Vec3::splat(255.0)), None);
    test.world().despawn(target);
    assert_eq!(test.capture().extent_of(Vec3::splat(255.0)), None);
}
