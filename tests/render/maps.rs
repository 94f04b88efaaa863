//! Tiled maps, beside Tiled's own pictures of them and beside Bevy's meshes.

use std::{fs, path::Path, thread, time::Duration};

use bevy::{
    core_pipeline::prepass::{DepthPrepass, MotionVectorPrepass, NormalPrepass},
    image::{CompressedImageFormats, ImageType},
    prelude::*,
    render::render_resource::{Extent3d, TextureDimension, TextureFormat},
};
use bevy_phigs::prelude::*;
use bevy_phigs_tiled::{MapGrid, MapTile, PhigsTiledPlugin, TiledMap};
use phigs_demo::ASSETS;

use crate::{
    picture::Picture,
    render_test::{RenderTest, SIZE, pixel, unlit},
    see_through::{BEHIND, FLOOR, RED, WALL, share},
    sprite_shapes::{matte, sun},
};

pub fn test() -> RenderTest {
    RenderTest::with((PhigsPlugin, PhigsTiledPlugin))
}

pub fn stored(name: &str) -> std::path::PathBuf {
    Path::new(ASSETS).join("../tests/data/maps").join(name).canonicalize().unwrap()
}

pub fn spawn(test: &mut RenderTest, path: &Path) -> (Entity, MapGrid) {
    let file = test.world().resource::<AssetServer>().load(path.to_owned());
    show(test, TiledMap::new(file))
}

pub fn show(test: &mut RenderTest, map: TiledMap) -> (Entity, MapGrid) {
    let map = test.world().spawn(map.with_unlit(true)).id();
    let grid = (0..6000).find_map(|_| {
        test.offscreen.frame();
        thread::sleep(Duration::from_millis(2));
        test.world().get::<MapGrid>(map).cloned()
    });
    (map, grid.expect("the map loads"))
}

/// Spawns a map with these attributes and this body. Its first tileset is the stored `cells.png`, in which
/// tile 3 is animated.
pub fn spawn_text(test: &mut RenderTest, attributes: &str, body: &str) -> (Entity, MapGrid) {
    let (folder, image) = (tempfile::tempdir().unwrap(), stored("cells.png"));
    let frames = r#"<frame tileid="0" duration="500"/><frame tileid="1" duration="500"/>"#;
    let text = format!(
        r#"<map {attributes} tilewidth="16" tileheight="12">
        <tileset firstgid="1" tilewidth="16" tileheight="12" margin="2" spacing="1">
        <image source="{}"/><tile id="3"><animation>{frames}</animation></tile></tileset>{body}</map>"#,
        image.display()
    );
    fs::write(folder.path().join("map.tmx"), text).unwrap();
    spawn(test, &folder.path().join("map.tmx"))
}

pub fn layer(width: usize, properties: &str, tiles: &[u32]) -> String {
    let (height, tiles) =
        (tiles.len() / width, Vec::from_iter(tiles.iter().map(u32::to_string)).join(","));
    let properties = properties.split_whitespace().filter_map(|it| it.split_once('='));
    let properties =
        properties.map(|(name, value)| format!(r#"<property name="{name}" value="{value}"/>"#));
    format!(
        r#"<layer name="L" width="{width}" height="{height}"><properties>{}</properties>
        <data encoding="csv">{tiles}</data></layer>"#,
        String::from_iter(properties)
    )
}

pub fn read(name: &str) -> Image {
    let (bytes, kind) = (fs::read(stored(name)).unwrap(), ImageType::Extension("png"));
    Image::from_buffer(&bytes, kind, CompressedImageFormats::NONE, true, default(), default())
        .unwrap()
}

/// A texel's sRGB colour on black.
pub fn on_black(image: &Image, at: Vec2) -> Vec3 {
    let color = image.get_color_at(at.x as u32, at.y as u32).unwrap().to_srgba();
    color.to_vec3() * color.alpha * 255.0
}

/// The map's own view, with one texel to a pixel.
pub fn as_drawn(grid: &MapGrid, size: UVec2) -> PhigsCamera {
    PhigsCamera::new(grid.view().with_size(size.as_vec2() / grid.pixels_per_unit()))
}

pub fn assert_agrees(name: &str, picture: &Picture, expected: &Picture) {
    picture.keep(&format!("map {name}"));
    expected.keep(&format!("map {name} expected"));
    let wrong =
        expected.iter().filter(|&(at, color)| !picture.at(at).abs_diff_eq(color, 3.0)).count();
    let shown = expected.iter().filter(|(_, color)| *color != Vec3::ZERO).count();
    assert!(wrong * 1000 < shown, "{name}: {wrong} of {shown} pixels differ");
}

#[test]
fn with_no_properties_the_picture_is_tileds_own() {
    let mut test = test();
    for name in ["orthogonal", "isometric", "staggered", "hexagonal", "infinite"] {
        let (map, grid) = spawn(&mut test, &stored(&format!("{name}.tmx")));
        let tileds = read(&format!("{name}.expected.png"));
        // Tiled widens its picture by the layers' offsets: 4 and 7 pixels at the sides, and 6 and 12.
        let margins = uvec2(7, 12);
        let ours = test.shoot(
            grid.size_in_pixels() + 2 * margins,
            as_drawn(&grid, grid.size_in_pixels() + 2 * margins),
        );
        assert_eq!(tileds.size(), grid.size_in_pixels() + margins + uvec2(4, 6), "{name}");
        let ours = Picture::from_fn(tileds.size(), |at| ours.at(at + vec2(3.0, 6.0)));
        assert_agrees(name, &ours, &Picture::from_fn(tileds.size(), |at| on_black(&tileds, at)));
        test.world().despawn(map);
    }
}

#[test]
fn a_tint_and_a_translucent_tile_each_blend_in_a_map_that_has_only_that() {
    let (mut test, folder) = (test(), tempfile::tempdir().unwrap());
    for (name, alpha, layer_has, expected) in [
        ("opaque", 255, "", vec3(200.0, 100.0, 50.0)),
        ("translucent", 102, "", vec3(80.0, 40.0, 20.0)),
        ("tinted", 255, r##"tintcolor="#ff3300""##, vec3(200.0, 20.0, 0.0)),
        ("faint", 255, r#"opacity="0.4""#, vec3(80.0, 40.0, 20.0)),
    ] {
        let path = folder.path().join(name);
        let tile = Image::new_fill(
            Extent3d { width: 8, height: 8, ..default() },
            TextureDimension::D2,
            &[200, 100, 50, alpha],
            TextureFormat::Rgba8UnormSrgb,
            default(),
        );
        tile.try_into_dynamic().unwrap().save(path.with_extension("png")).unwrap();
        let text = format!(
            r#"<map orientation="orthogonal" width="1" height="1" tilewidth="8" tileheight="8">
            <tileset firstgid="1" tilewidth="8" tileheight="8"><image source="{name}.png"/></tileset>
            <layer width="1" height="1" {layer_has}><data encoding="csv">1</data></layer></map>"#
        );
        fs::write(path.with_extension("tmx"), text).unwrap();
        let (map, grid) = spawn(&mut test, &path.with_extension("tmx"));
        let picture = test.shoot(uvec2(8, 8), as_drawn(&grid, uvec2(8, 8)));
        assert_agrees(name, &picture, &Picture::from_fn(picture.size, |_| expected));
        test.world().despawn(map);
    }
}

#[test]
fn an_oblique_map_shifts_each_row_and_each_column_by_its_skew() {
    let mut test = test();
    let attributes = r#"orientation="oblique" width="3" height="2" skewx="-6" skewy="2""#;
    let (_, grid) = spawn_text(&mut test, attributes, &layer(3, "", &[1; 6]));
    let (size, cells) = (uvec2(54, 28), read("cells.png"));
    let expected = Picture::from_fn(size, |at| {
        let corners = (0..6)
            .rev()
            .map(|i| (i % 3, i / 3))
            .map(|(x, y)| ivec2(6 + 16 * x - 6 * y, 12 * y + 2 * x));
        let places = corners
            .map(|corner| at - corner.as_vec2())
            .filter(|&it| Rect::new(0.0, 0.0, 16.0, 12.0).contains(it));
        places
            .map(|place| on_black(&cells, place + 2.0))
            .find(|&color| color != Vec3::ZERO)
            .unwrap_or_default()
    });
    assert_agrees("oblique", &test.shoot(size, as_drawn(&grid, size)), &expected);
}

#[test]
fn no_shape_or_elevation_changes_the_picture_and_tiles_animate_and_change_in_each() {
    let mut test = test();
    let (attributes, size) = (r#"orientation="isometric" width="5" height="1""#, uvec2(96, 64));
    let mut pictures = |properties: &str| {
        let tiles = layer(5, properties, &[1 | 1 << 31, 0, 4, 0, 2 | 1 << 29]);
        test.world().resource_mut::<Time<Virtual>>().pause();
        let (map, grid) = spawn_text(&mut test, attributes, &tiles);
        test.offscreen.resize(size, 1.0);
        let camera = test.camera((
            as_drawn(&grid, size),
            Msaa::Sample4,
            DepthPrepass,
            NormalPrepass,
            MotionVectorPrepass,
        ));
        let first = test.capture();
        test.world().resource_mut::<Time<Virtual>>().unpause();
        (0..35).for_each(|_| test.offscreen.frame());
        let second = Picture::new(&test.offscreen.capture_next());
        let mut tiled = test.world().get_mut::<TiledMap>(map).unwrap();
        tiled.set_tile("L", ivec2(2, 0), Some(MapTile::new(0, 0))).unwrap();
        let third = Picture::new(&test.offscreen.capture_next());
        assert!(test.world().despawn(map) && test.world().despawn(camera));
        assert!(first != second && first == third, "{properties}");
        [first, second]
    };
    let flat = pictures("");
    for properties in [
        "elevation=20",
        "shape=box",
        "shape=wall_x storey=1",
        "shape=upright",
        "height=3",
        "shape=ramp",
    ] {
        for (picture, expected) in pictures(properties).iter().zip(&flat) {
            assert_agrees(properties, picture, expected);
        }
    }
}

#[test]
fn a_tile_object_is_drawn_where_a_tile_of_a_layer_would_be() {
    let mut test = test();
    let (attributes, size) = (r#"orientation="orthogonal" width="3" height="2""#, uvec2(48, 24));
    let mut picture = |body: &str| {
        let (map, grid) = spawn_text(&mut test, attributes, body);
        let picture = test.shoot(size, as_drawn(&grid, size));
        test.world().despawn(map);
        picture
    };
    // The last tile is turned a quarter clockwise, which flips it about the diagonal and then in x.
    let expected = picture(&layer(3, "", &[2 | 3 << 30, 0, 0, 0, 0, 1 | 5 << 29]));
    for shape in ["upright", "floor", "box"] {
        let objects = format!(
            r#"<objectgroup><properties><property name="shape" value="{shape}"/></properties>
            <object gid="{}" x="0" y="12"/><object gid="1" x="32" y="8" rotation="90"/></objectgroup>"#,
            2u32 | 3 << 30
        );
        assert_agrees(&format!("object {shape}"), &picture(&objects), &expected);
    }
}

#[test]
fn the_ground_is_lit_and_shaded_as_a_textured_plane_is() {
    let mut test = test();
    let (map, grid) = spawn_text(
        &mut test,
        r#"orientation="orthogonal" width="1" height="1""#,
        &layer(1, "", &[1]),
    );
    test.world().get_mut::<TiledMap>(map).unwrap().set_unlit(false);
    test.world().entity_mut(map).insert(Transform::from_scale(Vec3::splat(8.0)));
    test.add(Sphere::new(1.0), matte(), vec3(2.0, 2.0, 6.0));
    test.world().spawn(sun());
    test.world()
        .spawn((PointLight { intensity: 2e5, ..default() }, Transform::from_xyz(6.0, 1.5, 6.0)));
    let views = [grid.view(), ViewSpec::three_point()]
        .map(|view| view.with_height(12.0).centered_on(vec3(4.0, 0.0, 4.0)));
    let ours = views.map(|view| test.show(view, ()));

    test.world().despawn(map);
    let mut image = read("cells.png");
    image.sampler = bevy::image::ImageSampler::nearest();
    let (size, image) = (image.size_f32(), test.world().add_asset::<Image>(image));
    let uv_transform =
        bevy::math::Affine2::from_scale_angle_translation(vec2(16.0, 12.0) / size, 0.0, 2.0 / size);
    let material = StandardMaterial {
        base_color_texture: Some(image),
        uv_transform,
        alpha_mode: AlphaMode::Mask(0.5),
        ..matte()
    };
    test.add(Plane3d::new(Vec3::Y, Vec2::splat(4.0)), material, vec3(4.0, 0.0, 4.0));
    for (view, ours) in views.into_iter().zip(ours) {
        ours.keep("map lit");
        assert!(ours.mismatch(&test.show(view, ())) < 0.1);
    }
}

#[test]
fn in_the_village_the_hero_shows_behind_the_wall_and_only_his_own_roof_fades() {
    let mut test = test();
    let (_, grid) = spawn(&mut test, &Path::new(ASSETS).join("village/village.tmx"));
    test.world().resource_mut::<Time<Virtual>>().pause();
    let hero = test.add(Capsule3d::new(0.25, 0.6), unlit(RED), Vec3::ZERO).id();
    let mut pictures = |feet: Vec3, view: ViewSpec| {
        test.world().entity_mut(hero).insert(Transform::from_translation(feet + Vec3::Y * 0.56));
        let opened = test.show(view, SeeThrough::new([hero]));
        opened.keep(&format!("village {feet}"));
        (test.show(view, ()), opened)
    };
    let near = |feet: Vec3| grid.view().with_height(4.0).centered_on(feet);
    let (whole, _) = pictures(vec3(-9.0, 0.0, -9.0), near(vec3(-9.0, 0.0, -9.0)));
    // He is behind the long wall, and then under the bridge.
    for feet in [vec3(15.5, 0.0, 2.6), vec3(12.0, 0.0, 16.0)] {
        let (plain, opened) = pictures(feet, near(feet));
        let shares = [plain, opened].map(|picture| share(&picture, &whole, RED));
        assert!(shares[0] < 0.6 && shares[1] > 0.95, "{feet}: {shares:?}");
    }
    let view = grid.view().with_height(20.0).centered_on(vec3(13.0, 2.0, 7.5));
    let (plain, opened) = pictures(vec3(6.5, 0.0, 7.5), view);
    let is_same =
        |eaves: Vec3| plain.at(pixel(view, eaves, SIZE)) == opened.at(pixel(view, eaves, SIZE));
    assert!(!is_same(vec3(4.5, 2.2, 9.5)) && is_same(vec3(17.5, 2.2, 9.5)));
}

#[test]
fn raised_tiles_with_no_other_property_come_off_over_a_room() {
    let (mut test, folder) = (test(), tempfile::tempdir().unwrap());
    let tilesets = [(1, 16, FLOOR), (2, 48, WALL), (3, 16, BEHIND)].map(|(id, height, color)| {
        let tile = crate::sprites::image(&mut test, uvec2(16, height), |_| Some(color));
        let tile = test.world().resource_mut::<Assets<Image>>().remove(&tile).unwrap();
        tile.try_into_dynamic().unwrap().save(folder.path().join(format!("{id}.png"))).unwrap();
        format!(r#"<tileset firstgid="{id}" tilewidth="16" tileheight="{height}"><image source="{id}.png"/></tileset>"#)
    });
    let cells = |tile: &dyn Fn(IVec2) -> bool, id: u32| {
        Vec::from_iter((0..144).map(|i| id * u32::from(tile(ivec2(i % 12, i / 12)))))
    };
    let house = IRect::new(2, 4, 9, 10);
    let is_wall = |cell| house.contains(cell) && !house.inflate(-1).contains(cell);
    // What is 32 pixels high is drawn two rows up.
    let body = [
        layer(12, "", &[1; 144]),
        layer(12, "height=32", &cells(&is_wall, 2)),
        layer(12, "elevation=32", &cells(&|cell| house.contains(cell + IVec2::Y * 2), 3)),
    ];
    let size = r#"width="12" height="12" tilewidth="16" tileheight="16""#;
    let text = format!(
        r#"<map orientation="orthogonal" {size}>{}{}</map>"#,
        tilesets.concat(),
        body.concat()
    );
    fs::write(folder.path().join("house.tmx"), text).unwrap();
    let (_, grid) = spawn(&mut test, &folder.path().join("house.tmx"));
    let middle = grid.cell_center(ivec2(5, 7));
    let hero = test.add(Capsule3d::new(0.25, 0.5), unlit(RED), middle + Vec3::Y * 0.5).id();
    let view = ViewSpec::military().with_height(16.0).centered_on(middle);
    let [whole, cut] = [false, true]
        .map(|it| test.show(view, SeeThrough::new([hero]).with_storeys(it).with_size(1e-3)));
    whole.keep("raised tiles whole");
    cut.keep("raised tiles cut");
    assert!(whole.extent_of(RED).is_none() && cut.extent_of(RED).is_some());
    for cell in [ivec2(3, 5), ivec2(6, 5), ivec2(3, 7)] {
        assert_eq!(cut.at(pixel(view, grid.cell_center(cell), SIZE)), FLOOR, "{cell}");
    }
    let top = grid.cell_center(ivec2(2, 7)) + Vec3::Y * (grid.height(32.0) - 0.05);
    assert!(cut.extent_of(BEHIND).is_none() && cut.at(pixel(view, top, SIZE)) == WALL);
}

#[test]
fn no_sky_shows_between_raised_diamonds_under_msaa() {
    let (mut test, folder) = (test(), tempfile::tempdir().unwrap());
    // Each row of the diamond is four texels wider than the one nearer its tip, so the diamonds fit exactly.
    let is_inside = |at: UVec2| {
        ((at.as_vec2() + 0.5 - vec2(16.0, 8.0)).abs() * vec2(1.0, 2.0)).element_sum() < 16.0
    };
    let diamond =
        crate::sprites::image(&mut test, uvec2(32, 16), |at| is_inside(at).then_some(RED));
    let diamond = test.world().resource_mut::<Assets<Image>>().remove(&diamond).unwrap();
    diamond.try_into_dynamic().unwrap().save(folder.path().join("diamond.png")).unwrap();
    for (number, properties) in ["elevation=8", "height=0.5"].into_iter().enumerate() {
        let text = format!(
            r#"<map orientation="isometric" width="24" height="24" tilewidth="32" tileheight="16">
            <tileset firstgid="1" tilewidth="32" tileheight="16"><image source="diamond.png"/></tileset>{}</map>"#,
            layer(24, properties, &[1; 576])
        );
        let path = folder.path().join(format!("{number}.tmx"));
        fs::write(&path, text).unwrap();
        let (map, grid) = spawn(&mut test, &path);
        for zoom in [1.37, 2.0, 3.3] {
            let view = grid.view().with_height(128.0 / zoom / grid.pixels_per_unit());
            let picture = test.shoot(UVec2::splat(128), (PhigsCamera::new(view), Msaa::Sample4));
            assert_eq!(
                picture.iter().filter(|(_, color)| color.x < 250.0).count(),
                0,
                "{properties} at {zoom}"
            );
        }
        test.world().despawn(map);
    }
}

#[test]
fn animated_tiles_are_in_step_in_the_frame_in_which_they_come_into_view() {
    let mut test = test();
    for properties in ["", "elevation=4"] {
        test.world().resource_mut::<Time<Virtual>>().pause();
        let (map, grid) = spawn_text(
            &mut test,
            r#"orientation="orthogonal" width="1" height="1""#,
            &layer(1, properties, &[4]),
        );
        let (size, view) = (uvec2(16, 12), as_drawn(&grid, uvec2(16, 12)).view());
        test.offscreen.resize(size, 1.0);
        let camera = test.camera(PhigsCamera::new(view));
        let first = test.capture();
        test.world()
            .get_mut::<PhigsCamera>(camera)
            .unwrap()
            .set_view(view.translated(Vec3::X * 900.0));
        test.world().resource_mut::<Time<Virtual>>().unpause();
        (0..40).for_each(|_| test.offscreen.frame());
        test.world().get_mut::<PhigsCamera>(camera).unwrap().set_view(view);
        let [entering, later] = [(); 2].map(|()| Picture::new(&test.offscreen.capture_next()));
        assert!(entering == later && entering != first, "{properties}");
        assert!(test.world().despawn(map) && test.world().despawn(camera));
    }
}
