//! Lines of one pixel of the art, round shapes and along outer creases.

use bevy::{
    camera::{Hdr, Viewport},
    core_pipeline::{
        oit::OrderIndependentTransparencySettings,
        prepass::{DeferredPrepass, DepthPrepass},
    },
    material::OpaqueRendererMethod,
    pbr::ScreenSpaceTransmission,
    prelude::*,
};
use bevy_phigs::prelude::*;

use crate::{
    picture::Picture,
    render_test::{RenderTest, pixel, unlit},
    see_through::{FLOOR, MIDDLE, RED, WALL, block, hero, solid},
    sprite_looks::plain,
};

const LINE: Vec3 = vec3(255.0, 0.0, 255.0);
const GOLD: Vec3 = vec3(255.0, 200.0, 0.0);
const GREY: Vec3 = Vec3::splat(120.0);
/// At a height of 8 units, a picture of this size has 64 pixels of the art to a side, each of 2 by 2.
const SIZE: UVec2 = UVec2::splat(128);
const ART: PixelArt = PixelArt::new(8.0).with_rows(64);

fn color(bytes: Vec3) -> Color {
    Color::srgb_from_array((bytes / 255.0).to_array())
}

/// Outlines in one colour, and no lines on creases.
fn lines() -> PixelOutlines {
    PixelOutlines::default().with_color(Some(color(LINE))).with_highlight(1.0)
}

fn families() -> [ViewSpec; 5] {
    let cut = ViewSpec::cavalier().with_front(20.0).with_back(-20.0);
    let off_axis = ViewSpec::one_point().with_prp(vec3(6.0, 9.0, 14.0));
    [ViewSpec::pixel_dimetric(), ViewSpec::military(), cut, ViewSpec::three_point(), off_axis]
        .map(|view| view.with_height(8.0))
}

/// The picture with one pixel for each pixel of the art.
fn shoot(test: &mut RenderTest, view: ViewSpec, extras: impl Bundle) -> Picture {
    let picture = test.shoot(SIZE, (PhigsCamera::new(view), ART, extras));
    Picture::from_fn(SIZE / 2, |at| picture.at(at * 2.0))
}

fn neighbours(at: Vec2) -> [Vec2; 4] {
    [Vec2::X, Vec2::NEG_X, Vec2::Y, Vec2::NEG_Y].map(|step| at + step)
}

/// `plain`, with the outermost pixels of each shape in its line's colour.
fn with_borders(plain: &Picture, shapes: &[(Vec3, Vec3)]) -> Picture {
    Picture::from_fn(plain.size, |at| {
        let own = plain.at(at);
        let is_border = neighbours(at).iter().any(|&near| plain.at(near) != own);
        shapes.iter().find(|(shape, _)| is_border && *shape == own).map_or(own, |(_, line)| *line)
    })
}

#[track_caller]
fn assert_same(found: &Picture, expected: &Picture, name: &str) {
    found.keep(name);
    expected.keep(&format!("{name} expected"));
    let wrong = found.iter().filter(|&(at, color)| !color.abs_diff_eq(expected.at(at), 1.0));
    assert_eq!(wrong.collect::<Vec<_>>(), [], "{name}");
}

#[test]
fn a_shape_gets_exactly_its_outermost_pixels() {
    let mut test = RenderTest::new();
    test.add(Plane3d::new(Vec3::Y, Vec2::splat(90.0)), unlit(FLOOR), Vec3::Y * -2.5);
    test.add(Sphere::new(1.0), solid(RED), vec3(-1.9, 0.0, 0.3));
    test.add(Cuboid::from_length(1.2), solid(WALL), vec3(1.9, 0.0, -0.3));
    for (number, view) in families().into_iter().enumerate() {
        let plain = shoot(&mut test, view, ());
        assert!(plain.extent_of(RED).is_some() && plain.extent_of(WALL).is_some());
        let found = shoot(&mut test, view, lines());
        // The ground has a line of its own where it ends against the sky.
        let is_horizon = |at: Vec2| {
            plain.at(at) == FLOOR && neighbours(at).iter().any(|&near| plain.at(near) == Vec3::ZERO)
        };
        let expected = with_borders(&plain, &[(RED, LINE), (WALL, LINE)]);
        let expected =
            Picture::from_fn(plain.size, |at| if is_horizon(at) { LINE } else { expected.at(at) });
        assert_same(&found, &expected, &format!("outlines {number}"));
    }
}

#[test]
fn sloping_ground_gets_no_line_under_any_preset() {
    let mut test = RenderTest::new();
    let ground = Plane3d::new(Vec3::Y, Vec2::splat(400.0)).mesh().subdivisions(63);
    let ground = test.add(ground, unlit(GREY), Vec3::ZERO).id();
    test.offscreen.resize(SIZE, 1.0);
    let eye = test.camera((PhigsCamera::default(), ART, lines().with_highlight(2.0)));
    let mut seen = 0;
    for (name, view) in ViewSpec::presets() {
        for normal in [Vec3::Y, vec3(0.3, 1.0, -0.2), vec3(-0.5, 1.0, 0.6)] {
            let tilt = Quat::from_rotation_arc(Vec3::Y, normal.normalize());
            test.world().entity_mut(ground).insert(Transform::from_rotation(tilt));
            test.world().get_mut::<PhigsCamera>(eye).unwrap().set_view(view.with_height(8.0));
            let picture = if seen == 0 {
                test.capture()
            } else {
                Picture::new(&test.offscreen.capture_next())
            };
            let near_sky = |at: Vec2| {
                neighbours(Vec2::ZERO).iter().any(|step| picture.at(at + step * 2.0) == Vec3::ZERO)
            };
            let mut lines = picture.iter().filter(|(_, color)| ![GREY, Vec3::ZERO].contains(color));
            // The sky may also begin just beyond the picture.
            let is_inner = |at: Vec2| (at - 64.0).abs().max_element() < 62.0;
            assert_eq!(
                lines.find(|&(at, _)| is_inner(at) && !near_sky(at)),
                None,
                "{name}, {normal}"
            );
            seen += usize::from(picture.extent_of(GREY).is_some());
        }
    }
    assert!(seen > 45, "the ground showed in only {seen} pictures");
}

#[test]
fn an_outer_crease_is_one_lighter_pixel_wide_and_an_inner_one_gets_none() {
    let mut test = RenderTest::new();
    test.add(Plane3d::new(Vec3::Y, Vec2::splat(90.0)), unlit(GREY), Vec3::Y * -1.5);
    test.add(Cuboid::from_length(3.0), solid(GREY), Vec3::ZERO);
    for (number, view) in families().into_iter().enumerate() {
        let picture = shoot(&mut test, view, PixelOutlines::default());
        picture.keep(&format!("creases {number}"));
        let prp = view.matrices().unwrap().prp();
        let corner = prp.signum() * 1.5;
        let creases = Vec3::AXES.map(|axis| {
            [corner, corner - axis * corner * 2.0].map(|end| pixel(view, end, picture.size))
        });
        let away = |at: Vec2| {
            let each = creases.map(|[a, b]| Segment2d::new(a, b).closest_point(at).distance(at));
            each.into_iter().fold(f32::MAX, f32::min)
        };
        // The shade and the highlight are 0.25 and 1.8 of the grey's light.
        let light: Vec<_> = picture.iter().filter(|(_, color)| color.x > GREY.x).collect();
        assert!(picture.iter().all(|(_, color)| {
            [0.0, 61.0, 120.0, 157.0].iter().any(|it| (color.x - it).abs() <= 1.0)
        }));
        assert_eq!(light.iter().find(|(at, _)| away(*at) > 1.0), None, "view {number}");
        // A line of one pixel has as many as it is long in x or in y.
        let length: f32 = creases.iter().map(|[a, b]| (a - b).abs().max_element()).sum();
        assert!(
            (length - 9.0..=length + 2.0).contains(&(light.len() as f32)),
            "{} of {length}",
            light.len()
        );
    }
}

#[test]
fn an_entity_opts_out_or_has_its_own_line_and_a_sprite_keeps_its_pixels() {
    let mut test = RenderTest::new();
    test.add(Plane3d::new(Vec3::Y, Vec2::splat(90.0)), unlit(FLOOR), Vec3::ZERO);
    let unit = test.world().spawn((Transform::default(), Visibility::default())).id();
    let standing =
        StandardMaterial { opaque_render_method: OpaqueRendererMethod::Deferred, ..solid(RED) };
    test.add(Cuboid::from_length(1.5), standing.clone(), vec3(-2.2, 0.75, 0.0))
        .insert(ChildOf(unit));
    let ball =
        test.add(Sphere::new(0.7), solid(WALL), vec3(0.3, 2.0, 0.0)).insert(ChildOf(unit)).id();
    let sprite = plain(&mut test, uvec2(8, 14), GREY).with_pixels_per_unit(8.0);
    let sprite = test.world().spawn((sprite, Transform::from_xyz(2.5, 0.0, 0.0))).id();
    let view = ViewSpec::three_quarter().with_height(8.0);
    let deferred = || (DepthPrepass, DeferredPrepass);
    let plain = shoot(&mut test, view, deferred());
    assert_eq!(plain.extent_of(GREY).unwrap().size(), vec2(8.0, 14.0));

    test.world().entity_mut(unit).insert(OutlineOverride::NONE);
    assert_same(&shoot(&mut test, view, (lines(), deferred())), &plain, "opted out");

    // The cube's own line goes along its foot too, where there is no gap.
    test.world().entity_mut(unit).insert(OutlineOverride::new(color(GOLD)));
    test.world().entity_mut(ball).insert(OutlineOverride::new(Color::WHITE));
    test.world().entity_mut(sprite).insert(OutlineOverride::new(color(GOLD)));
    let meshes = with_borders(&plain, &[(RED, GOLD), (WALL, Vec3::splat(255.0))]);
    let expected = Picture::from_fn(plain.size, |at| {
        let is_beside =
            plain.at(at) != GREY && neighbours(at).iter().any(|&near| plain.at(near) == GREY);
        if is_beside { GOLD } else { meshes.at(at) }
    });
    assert_same(&shoot(&mut test, view, (lines(), deferred())), &expected, "own outlines");
    assert_same(
        &shoot(&mut test, view, (lines(), deferred(), Hdr)),
        &expected,
        "own outlines in HDR",
    );

    for entity in [unit, ball, sprite] {
        test.world().entity_mut(entity).remove::<OutlineOverride>();
    }
    let ordinary = shoot(&mut test, view, (lines(), deferred()));
    assert!(ordinary.extent_of(GOLD).is_none() && ordinary.extent_of(LINE).is_some());
    assert!(ordinary.iter().all(|(at, color)| (color == GREY) == (plain.at(at) == GREY)));
    test.camera((PhigsCamera::new(view), ART, lines(), deferred()));
    let bytes = test.offscreen.capture().data.unwrap();
    assert!(bytes.chunks(4).all(|pixel| pixel[3] == 255), "a style was left in the alpha");
}

#[test]
fn an_own_line_follows_changes_to_its_colour_and_to_the_hierarchy_in_the_same_frame() {
    let mut test = RenderTest::new();
    let owner = (Transform::default(), Visibility::default(), OutlineOverride::new(color(GOLD)));
    let owner = test.world().spawn(owner).id();
    let ball = test.add(Sphere::new(1.0), unlit(WALL), Vec3::ZERO).id();
    test.camera((PhigsCamera::new(ViewSpec::cabinet().with_height(8.0)), ART, lines()));
    assert_eq!(test.capture().extent_of(GOLD), None);
    let mut after = |change: &dyn Fn(&mut World)| {
        change(test.world());
        let picture = Picture::new(&test.offscreen.capture_next());
        [GOLD, RED].map(|line| picture.extent_of(line).is_some())
    };
    assert_eq!(after(&|world| _ = world.entity_mut(ball).insert(ChildOf(owner))), [true, false]);
    let redden = |world: &mut World| {
        world.get_mut::<OutlineOverride>(owner).unwrap().set_color(Some(color(RED)))
    };
    assert_eq!(after(&redden), [false, true]);
    assert_eq!(
        after(&|world| _ = world.entity_mut(ball).insert(OutlineOverride::new(color(GOLD)))),
        [true, false]
    );
    assert_eq!(
        after(&|world| _ = world.entity_mut(ball).remove::<OutlineOverride>()),
        [false, true]
    );
    assert_eq!(after(&|world| _ = world.entity_mut(ball).remove::<ChildOf>()), [false, false]);
}

#[test]
fn the_lines_follow_an_opening_and_stay_under_a_silhouette() {
    let mut test = RenderTest::new();
    block(&mut test, vec3(40.0, 1.0, 40.0), Vec3::Y * -0.5, FLOOR);
    block(&mut test, vec3(30.0, 9.0, 0.3), vec3(0.0, 4.5, 2.0), WALL);
    let hero = hero(&mut test, Vec3::ZERO);
    let view = ViewSpec::cabinet().with_height(8.0).centered_on(MIDDLE);
    test.warm_up = 40;
    let [plain, found] = [false, true].map(|has_lines| {
        let outlines = if has_lines { lines() } else { lines().with_color(None).with_shade(1.0) };
        shoot(&mut test, view, (SeeThrough::new([hero]), outlines))
    });
    found.keep("outlines in an opening");
    let body = plain.extent_of(RED).expect("the wall opens");
    // His upper half stands clear of the floor.
    let expected = with_borders(&plain, &[(RED, LINE)]);
    let upper = found.iter().filter(|(at, _)| plain.at(*at) == RED && at.y < body.center().y);
    assert_eq!(upper.filter(|(at, color)| *color != expected.at(*at)).count(), 0);
    let row = found.iter().filter(|(at, color)| at.y == body.min.y + 2.5 && *color == LINE);
    assert_eq!(row.count(), 4, "a row crosses two sides of the hero and two of the opening");

    test.world().entity_mut(hero).insert(Silhouette::new(color(GOLD)));
    test.add(Cuboid::new(4.0, 0.3, 0.3), solid(GREY), MIDDLE + vec3(1.0, 1.0, 3.0));
    let hidden = shoot(&mut test, view, lines());
    assert!(hidden.extent_of(LINE).is_some());
    assert!(plain.iter().all(|(at, color)| color != RED || hidden.at(at) == GOLD));
}

/// `plain`, with `line` on the outermost pixels of what differs from the floor, or on those just outside it.
fn with_line_round_shape(plain: &Picture, line: Vec3, is_outside: bool) -> Picture {
    let is_floor = |at: Vec2| plain.at(at) == FLOOR;
    Picture::from_fn(plain.size, |at| {
        let is_border = neighbours(at).iter().any(|&near| is_floor(near) != is_floor(at));
        if is_border && is_floor(at) == is_outside { line } else { plain.at(at) }
    })
}

/// Asserts that an `OutlineOverride` adds a line round `entity`, which is on the left, and changes nothing else.
#[track_caller]
fn assert_own_line(
    test: &mut RenderTest,
    entity: Entity,
    (view, extras): (ViewSpec, impl Bundle + Clone),
    name: &str,
) {
    let camera = (PixelOutlines::default().with_shade(1.0).with_highlight(1.0), extras);
    let is_sprite = test.world().entity(entity).contains::<WorldSprite>();
    test.world().entity_mut(entity).remove::<OutlineOverride>();
    let plain = shoot(test, view, camera.clone());
    test.world().entity_mut(entity).insert(OutlineOverride::new(color(GOLD)));
    let lined = with_line_round_shape(&plain, GOLD, is_sprite);
    // Near the top there may be sky.
    let is_lined = |at: Vec2| at.x < 32.0 && at.y > 12.0;
    let expected =
        Picture::from_fn(plain.size, |at| if is_lined(at) { &lined } else { &plain }.at(at));
    assert!(expected.extent_of(GOLD).is_some(), "{name}");
    assert_same(&shoot(test, view, camera), &expected, name);
}

#[test]
fn a_transparent_mesh_or_sprite_has_its_own_line_and_keeps_its_colours() {
    let mut test = RenderTest::new();
    test.add(Plane3d::new(Vec3::Y, Vec2::splat(900.0)), unlit(FLOOR), Vec3::Y * -2.5);
    let ghost = StandardMaterial::from(color(RED).with_alpha(0.4));
    let ghost = StandardMaterial { unlit: true, ..ghost };
    let glass = StandardMaterial { specular_transmission: 0.5, ..color(RED).into() };
    let ball = test.add(Sphere::new(1.0), ghost, vec3(-1.5, 0.0, 0.0)).id();
    // This has the same mesh and material, so Bevy draws the two in one batch.
    let other = test.world().entity_mut(ball).clone_and_spawn();
    test.world().entity_mut(other).insert(Transform::from_xyz(1.5, 0.0, 0.0));

    let [_, military, cavalier, three_point, _] = families();
    for (name, view) in [("military", military), ("cavalier", cavalier), ("3-point", three_point)] {
        assert_own_line(&mut test, ball, (view, ()), &format!("a ghost in {name}"));
    }

    let view = ViewSpec::three_quarter().with_height(8.0);
    let glass = MeshMaterial3d::<StandardMaterial>(test.world().add_asset(glass));
    test.world().entity_mut(ball).insert(glass);
    // Bevy 0.20 draws glass with the opaque meshes, unless the camera has this component.
    assert_own_line(&mut test, ball, (view, ScreenSpaceTransmission::default()), "clear glass");
    assert_own_line(&mut test, ball, (view, ()), "glass");

    test.world().despawn(ball);
    let sprite = plain(&mut test, uvec2(8, 14), GREY).with_pixels_per_unit(8.0).with_blending(true);
    let sprite = sprite.with_color(Color::WHITE.with_alpha(0.5));
    let sprite = test.world().spawn((sprite, Transform::from_xyz(-1.5, 0.0, 0.0))).id();
    assert_own_line(&mut test, sprite, (view, ()), "a blended sprite");
}

#[test]
fn order_independent_transparency_keeps_the_line() {
    let mut test = RenderTest::new();
    test.add(Plane3d::new(Vec3::Y, Vec2::splat(900.0)), unlit(FLOOR), Vec3::Y * -2.5);
    let ghost = StandardMaterial { unlit: true, ..color(RED).with_alpha(0.4).into() };
    test.add(Sphere::new(1.0), ghost, Vec3::ZERO).insert(OutlineOverride::new(color(GOLD)));
    let view = ViewSpec::military().with_height(8.0);
    let oit = OrderIndependentTransparencySettings::default;
    let expected = with_line_round_shape(&shoot(&mut test, view, oit()), GOLD, false);
    assert!(expected.extent_of(GOLD).is_some());
    assert_same(&shoot(&mut test, view, (lines(), oit())), &expected, "a ghost with OIT");
}

#[test]
fn a_minimap_with_msaa_leaves_the_lines_as_they_are() {
    let mut test = RenderTest::new();
    test.add(Sphere::new(1.0), solid(RED), Vec3::ZERO);
    let view = ViewSpec::cabinet().with_height(8.0);
    let expected = with_borders(&shoot(&mut test, view, ()), &[(RED, LINE)]);
    let viewport = Some(Viewport { physical_size: UVec2::splat(16), ..default() });
    let away = PhigsCamera::new(view.centered_on(Vec3::X * 50.0));
    test.camera((away, Camera { order: 1, viewport, ..default() }, Msaa::Sample4));
    assert_same(&shoot(&mut test, view, lines()), &expected, "beside a minimap");
}
