//! A default sun at any zoom, and a sun with the game's own cascades.

use bevy::{
    camera::Viewport,
    light::{CascadeShadowConfig, CascadeShadowConfigBuilder, Cascades, DirectionalLightShadowMap},
    prelude::*,
};
use bevy_phigs::prelude::*;

use crate::{
    picture::Picture,
    render_test::{
        LIMIT, RenderTest, SIZE, all_views, conform, from_below, ground_at, parallel_views, pixel,
        unlit, usual, views,
    },
};

/// Level ground under a sun that is straight overhead, and square awnings that only cast shadows.
struct Field {
    test: RenderTest,
    sun: Entity,
    props: Vec<Entity>,
}

impl Field {
    fn new() -> Self {
        let mut test = RenderTest::new();
        let sun =
            test.world().spawn(DirectionalLight { shadow_maps_enabled: true, ..default() }).id();
        Self { test, sun, props: Vec::new() }
    }

    /// Spreads awnings over all of `view`, and returns what its picture must be: 255 where the
    /// ground is lit and 0 where it is in shadow.
    fn cover(&mut self, view: ViewSpec) -> Picture {
        for prop in self.props.drain(..) {
            self.test.world().despawn(prop);
        }
        let height = view.window().size().y;
        let up = if from_below(view) { Vec3::NEG_Y } else { Vec3::Y };
        self.test
            .world()
            .entity_mut(self.sun)
            .insert(Transform::default().looking_to(-up, Vec3::X));
        let ground = Plane3d::new(up, Vec2::splat(20.0 * height));
        self.props.push(self.test.add(ground, Color::WHITE, Vec3::ZERO).id());
        let spots = (0..9).map(|i| (ivec2(i % 3, i / 3).as_vec2() * 0.42 + 0.08) * SIZE.as_vec2());
        let (spots, half) =
            (spots.map(|at| ground_at(view, at)).collect::<Vec<_>>(), 0.08 * height);
        for &spot in &spots {
            // High enough to be out of the picture, or behind the eye.
            let awning = Cuboid::new(2.0 * half, 0.01 * height, 2.0 * half);
            self.props
                .push(self.test.add(awning, unlit(Vec3::ZERO), spot + up * 4.0 * height).id());
        }
        Picture::from_fn(SIZE, |at| {
            let ground = ground_at(view, at);
            let shaded = spots.iter().any(|spot| (ground - *spot).abs().max_element() < half);
            Vec3::splat(if shaded { 0.0 } else { 255.0 })
        })
    }
}

/// Sunlit ground is white. Shadow is dark but not black, which would be missing ground.
fn lit_or_shaded(picture: &Picture) -> Picture {
    Picture::from_fn(picture.size, |at| match picture.at(at).x {
        200.0.. => Vec3::splat(255.0),
        20.0.. => Vec3::ZERO,
        _ => Vec3::X * 128.0,
    })
}

#[test]
fn ground_and_shadows_fill_the_picture_at_any_zoom() {
    let mut field = Field::new();
    for height in [2.0, 30.0, 500.0] {
        conform(&format!("sun, window {height}"), |view| {
            let view = view.with_height(height);
            let expected = field.cover(view);
            [lit_or_shaded(&field.test.show(view, ())), expected]
        });
    }
}

/// WebGL2 has room for only one, and that is Bevy's default there.
#[test]
fn a_single_cascade_is_fitted_to_the_ground_in_view() {
    let mut field = Field::new();
    let config = CascadeShadowConfigBuilder { num_cascades: 1, ..default() }.build();
    field.test.world().entity_mut(field.sun).insert(config);
    for (name, view) in parallel_views() {
        for view in [2.0, 500.0].map(|height| view.with_height(height)) {
            let expected = field.cover(view);
            let camera = field.test.camera(PhigsCamera::new(view));
            let mismatch = lit_or_shaded(&field.test.capture()).mismatch(&expected);
            assert!(mismatch <= LIMIT, "{name}: {mismatch}%");

            let world = field.test.world();
            let texel = world.get::<Cascades>(field.sun).unwrap().cascades[&camera][0].texel_size;
            let width = texel * world.resource::<DirectionalLightShadowMap>().size as f32;
            let [a, b, c, d] = [Vec2::ZERO, Vec2::X, Vec2::ONE, Vec2::Y]
                .map(|corner| ground_at(view, corner * SIZE.as_vec2()));
            let spread = width / a.distance(c).max(b.distance(d));
            println!("one cascade | {name} | {spread:.2} times the ground's diagonal");
            assert!(spread < 2.0, "{name}: the cascade is {spread} times as wide as the ground");
            world.despawn(camera);
        }
    }
}

#[test]
fn two_cameras_at_very_different_zooms_both_have_shadows() {
    let mut field = Field::new();
    let [near, far] = [4.0, 300.0].map(|height| ViewSpec::cabinet().with_height(height));
    let corner = Viewport { physical_size: UVec2::ONE, ..default() };
    let inset = Camera {
        order: 1,
        viewport: Some(corner),
        clear_color: ClearColorConfig::None,
        ..default()
    };
    let other = field.test.camera(inset);
    for (view, other_view) in [(far, None), (near, Some(far)), (far, Some(near))] {
        if let Some(other_view) = other_view {
            field.test.world().entity_mut(other).insert(PhigsCamera::new(other_view));
        }
        let expected = field.cover(view);
        let mismatch = lit_or_shaded(&field.test.show(view, ())).mismatch(&expected);
        assert!(mismatch <= LIMIT, "{mismatch}% beside {other_view:?}");
    }
}

fn own_cascades(num_cascades: usize, maximum_distance: f32) -> CascadeShadowConfig {
    let first_cascade_far_bound = maximum_distance / 5.0;
    CascadeShadowConfigBuilder {
        num_cascades,
        maximum_distance,
        first_cascade_far_bound,
        ..default()
    }
    .build()
}

#[test]
fn a_games_own_cascades_count_from_where_bevys_default_camera_would_stand() {
    let mut field = Field::new();
    for (count, distance) in [(1, 25.0), (4, 50.0)] {
        field.test.world().entity_mut(field.sun).insert(own_cascades(count, distance));
        for (name, view) in views() {
            let view = view.with_height(10.0);
            let everywhere = field.cover(view);
            // A cabinet view shows so much ground that its far corner is past the shorter distance.
            let forward = view.matrices().unwrap().projector(Vec2::splat(0.5)).1.normalize();
            let reach = distance - 5.0 / (PerspectiveProjection::default().fov / 2.0).tan();
            let expected = Picture::from_fn(SIZE, |at| {
                let is_past =
                    view.kind() == ViewKind::Parallel && ground_at(view, at).dot(forward) > reach;
                if is_past { Vec3::splat(255.0) } else { everywhere.at(at) }
            });
            let picture = field.test.show(view, ());
            picture.keep(&format!("{count} own cascades {name}"));
            let mismatch = lit_or_shaded(&picture).mismatch(&expected);
            assert!(mismatch <= LIMIT, "{count} cascades in {name}: {mismatch}%");
        }
    }

    // Shadows that end at the window's centre reach the near row of awnings and not the far one.
    let view = all_views().find(|(name, _)| *name == "cavalier 45").unwrap().1;
    field.cover(view);
    let config = own_cascades(2, 8.0 / (PerspectiveProjection::default().fov / 2.0).tan());
    field.test.world().entity_mut(field.sun).insert(config.clone());
    let picture = lit_or_shaded(&field.test.show(view, ()));
    for (row, expected) in [(0.92, 0.0), (0.08, 255.0)] {
        let spot = ground_at(view, vec2(0.5, row) * SIZE.as_vec2());
        assert_eq!(picture.at(pixel(view, spot, SIZE)).y, expected);
    }
    let kept = field.test.world().get::<CascadeShadowConfig>(field.sun).unwrap();
    assert_eq!(kept.bounds, config.bounds);
}

#[test]
fn a_games_own_cascades_serve_a_stock_camera_and_a_parallel_one_together() {
    let mut field = Field::new();
    field.test.world().entity_mut(field.sun).insert(own_cascades(4, 50.0));
    let view = ViewSpec::military().with_height(10.0);
    let expected = field.cover(view);
    let corner = Viewport { physical_size: UVec2::ONE, ..default() };
    let clear_color = ClearColorConfig::None;
    field.test.camera(Camera { order: 1, viewport: Some(corner), clear_color, ..default() });
    assert!(lit_or_shaded(&field.test.show(view, ())).mismatch(&expected) <= LIMIT);
}

#[test]
fn what_is_in_view_has_shadows_however_far_it_is_from_the_window() {
    let mut field = Field::new();
    let one = CascadeShadowConfigBuilder { num_cascades: 1, ..default() }.build();
    for config in [CascadeShadowConfig::default(), one, own_cascades(4, 50.0)] {
        field.test.world().entity_mut(field.sun).insert(config.clone());
        let presets = [
            ("isometric", ViewSpec::isometric()),
            ("cavalier", ViewSpec::cavalier()),
            ("military", ViewSpec::military()),
        ];
        for (_, preset) in usual(&["cavalier"], presets.into_iter()) {
            let near = preset.with_height(6.0);
            let expected = field.cover(near);
            let forward = near.matrices().unwrap().projector(Vec2::splat(0.5)).1;
            for distance in [86.6, 700.0, -40.0] {
                let picture = field.test.show(near.translated(-forward * distance), ());
                let mismatch = lit_or_shaded(&picture).mismatch(&expected);
                assert!(mismatch <= LIMIT, "{distance} away with {:?}: {mismatch}%", config.bounds);
            }
        }
    }
}

#[test]
fn with_one_cascade_a_platform_high_above_the_ground_has_its_shadow() {
    let mut field = Field::new();
    let config = CascadeShadowConfigBuilder { num_cascades: 1, ..default() }.build();
    field.test.world().entity_mut(field.sun).insert(config);
    let view = ViewSpec::isometric().with_height(6.0);
    field.cover(view);
    let platform = Vec3::splat(15.0);
    field.test.add(Cuboid::new(1.0, 0.1, 1.0), Color::WHITE, platform);
    field.test.add(Cuboid::new(2.0, 0.1, 2.0), Color::WHITE, platform + Vec3::Y * 20.0);
    let picture = lit_or_shaded(&field.test.show(view, ()));
    assert_eq!(picture.at(SIZE.as_vec2() / 2.0), Vec3::ZERO);
}
