//! An exported SVG lies over the GPU's picture.

use std::{fs, thread, time::Duration};

use bevy::{
    camera::visibility::{NoFrustumCulling, VisibilityRange},
    mesh::{
        VertexAttributeValues,
        morph::{MeshMorphWeights, MorphAttributes, MorphWeights},
        skinning::{SkinnedMesh, SkinnedMeshInverseBindposes},
    },
    prelude::*,
};
use bevy_phigs::{SvgExport, phigs_drawing::Style, prelude::*};
use resvg::{tiny_skia, usvg};

use crate::{
    picture::Picture,
    render_test::{RenderTest, unlit, views},
    sprites::image,
};

const SIZE: UVec2 = uvec2(400, 300);

fn colors() -> impl Iterator<Item = Vec3> {
    (1..).map(|i| vec3((i % 5) as f32, (i / 5 % 5) as f32, (i / 25) as f32) * 60.0)
}

/// Every face has a flat colour of its own, so the picture's edges are the drawing's lines.
fn cube(side: f32, colors: &mut impl Iterator<Item = Vec3>) -> Mesh {
    let faces = colors.take(6).flat_map(|c| {
        [Color::srgb_from_array((c / 255.0).to_array()).to_linear().to_f32_array(); 4]
    });
    Mesh::from(Cuboid::from_length(side))
        .with_inserted_attribute(Mesh::ATTRIBUTE_COLOR, faces.collect::<Vec<_>>())
}

fn add(test: &mut RenderTest, mesh: Mesh, at: Vec3) -> EntityWorldMut<'_> {
    test.add(mesh, unlit(Vec3::splat(255.0)), at)
}

fn blocks(test: &mut RenderTest, pitch: f32) {
    let (mut rng, mut colors) = (fastrand::Rng::with_seed(12), colors());
    for i in 0..14 {
        let at = (ivec3(i % 3, i / 9, i / 3 % 3).as_vec3() - vec3(1.0, 2.0 / 4.2, 1.0)) * pitch;
        if i % 4 == 1 {
            test.add(Sphere::new(1.7).mesh().uv(48, 24), unlit(colors.next().unwrap()), at);
            continue;
        }
        let turn = Quat::from_scaled_axis(vec3(rng.f32(), rng.f32(), rng.f32()));
        add(test, cube(2.3, &mut colors), at)
            .insert(Transform::from_translation(at).with_rotation(turn));
    }
}

fn rasterised(svg: &[u8]) -> Picture {
    let tree = usvg::Tree::from_data(svg, &default(), &default()).unwrap();
    let mut pixmap = tiny_skia::Pixmap::new(SIZE.x, SIZE.y).unwrap();
    let scale = SIZE.x as f32 / tree.size().width();
    resvg::render(&tree, tiny_skia::Transform::from_scale(scale, scale), &mut pixmap.as_mut());
    Picture::from_fn(SIZE, |at| {
        Vec3::splat(pixmap.pixel(at.x as u32, at.y as u32).unwrap().red().into())
    })
}

#[test]
fn every_line_is_within_a_pixel_of_an_edge_and_every_edge_of_a_line() {
    let mut test = RenderTest::new();
    blocks(&mut test, 4.2);
    assert_overlays(&mut test, "blocks", 1, ());
}

#[test]
fn faces_that_pass_through_each_other_have_their_lines() {
    let mut test = RenderTest::new();
    blocks(&mut test, 2.4);
    assert_overlays(&mut test, "sunk", 2, ());
}

#[test]
fn skins_and_morphs_are_drawn_as_they_are_posed() {
    let (mut test, mut colors) = (RenderTest::new(), colors());
    // The top follows two joints and the bottom one. A morph widens the top, and another slides all.
    let mut mesh = |test: &mut RenderTest| {
        let mesh = cube(3.0, &mut colors);
        let corners =
            mesh.attribute(Mesh::ATTRIBUTE_POSITION).unwrap().as_float3().unwrap().to_vec();
        let wider = corners.iter().map(|&[x, y, _]| Vec3::X * x * f32::from(y > 0.0));
        let offsets =
            wider.chain([Vec3::Z; 24]).map(|by| MorphAttributes::new(by, Vec3::ZERO, Vec3::ZERO));
        let weights = corners
            .iter()
            .map(|at| if at[1] > 0.0 { [0.25, 0.75, 0.0, 0.0] } else { [1.0, 0.0, 0.0, 0.0] });
        let mesh = mesh.with_morph_targets(offsets.collect());
        let skinned = (mesh.clone())
            .with_inserted_attribute(
                Mesh::ATTRIBUTE_JOINT_INDEX,
                VertexAttributeValues::Uint16x4(vec![[0, 1, 0, 0]; 24]),
            )
            .with_inserted_attribute(Mesh::ATTRIBUTE_JOINT_WEIGHT, weights.collect::<Vec<_>>());
        [mesh, skinned].map(|mesh| Mesh3d(test.world().add_asset(mesh)))
    };
    let [morphed, skinned] = mesh(&mut test);
    let owner = test.world().spawn(MorphWeights::new(vec![-0.5, 1.0], None).unwrap()).id();
    let turned = Transform::from_xyz(1.0, 0.0, 0.0).with_rotation(Quat::from_rotation_y(0.5));
    let joints = [turned, turned * Transform::from_xyz(1.5, 2.0, 0.0)]
        .map(|pose| test.world().spawn(pose).id());
    let inverses = SkinnedMeshInverseBindposes::from(vec![Mat4::from_translation(Vec3::NEG_X); 2]);
    let skin =
        SkinnedMesh { inverse_bindposes: test.world().add_asset(inverses), joints: joints.into() };
    let own = MeshMorphWeights::Value { weights: vec![0.6, -1.0] };
    let mut spawn = |at, parts: (Mesh3d, MeshMorphWeights)| {
        add(&mut test, Sphere::default().into(), at).insert((parts, NoFrustumCulling)).id()
    };
    spawn(vec3(-6.0, 0.0, 0.0), (morphed.clone(), MeshMorphWeights::Reference(owner)));
    spawn(vec3(7.0, 0.0, -1.0), (morphed, own.clone()));
    // A skinned mesh's own place does not count.
    let body = spawn(vec3(0.0, -5.0, 3.0), (skinned, own));
    test.world().entity_mut(body).insert(skin);
    assert_overlays(&mut test, "posed", 3, ());
}

#[test]
fn sprites_are_drawn_as_they_face_the_camera() {
    let (mut test, mut colors) = (RenderTest::new(), colors());
    // Each of four frames is an F with a hole, and a tail of another length.
    let rows = [0b111110, 0b101000, 0b111100, 0b100000, 0b100000, 0b100000];
    let is_solid = |at: UVec2| {
        (rows[at.y as usize] >> (5 - at.x % 6)) & 1 == 1 || at.y == 5 && at.x % 6 <= at.x / 6
    };
    let image =
        image(&mut test, uvec2(24, 6), |at| is_solid(at).then_some(vec3(255.0, 128.0, 200.0)));
    let layout =
        test.world().add_asset(TextureAtlasLayout::from_grid(UVec2::splat(6), 4, 1, None, None));
    let sprite =
        WorldSprite::from_atlas(image, layout.into()).with_pixels_per_unit(1.43).with_unlit(true);
    let turned = Transform::from_xyz(-6.0, 0.0, 0.0).with_rotation(Quat::from_rotation_y(1.7));
    test.world().spawn((sprite.clone().with_directions(0..4).with_pivot(vec2(0.5, 0.3)), turned));
    let scaled = Transform::from_xyz(6.0, 0.0, 0.0).with_scale(vec3(0.8, 1.1, 1.0));
    let wall = sprite.clone().with_shape(SpriteShape::wall(ViewSpec::cabinet(), Vec3::X));
    test.world().spawn((wall, Transform::from_xyz(0.0, -5.5, 1.0)));
    test.world().spawn((sprite.with_flip_x(true).with_flip_y(true).with_frame(2), scaled));
    add(&mut test, cube(2.0, &mut colors), vec3(6.5, 1.0, 2.0));
    test.add(Rectangle::new(3.0, 4.0), unlit(colors.next().unwrap()), Vec3::ZERO)
        .insert(Billboard::default());
    assert_overlays(&mut test, "sprites", 2, ());
}

#[test]
fn only_the_level_of_detail_that_shows_is_drawn() {
    let (mut test, mut colors) = (RenderTest::new(), colors());
    for (i, range) in [0.0..5.0, 5.0..45.0, 45.0..1e5].into_iter().enumerate() {
        let range = VisibilityRange::abrupt(range.start, range.end);
        add(&mut test, cube(7.0 - i as f32, &mut colors), Vec3::X * i as f32).insert(range);
    }
    assert_overlays(&mut test, "levels", 5, ());
    assert_overlays(&mut test, "levels by zoom", 5, RangeByZoom::default());
}

#[test]
fn a_roof_that_has_faded_is_not_drawn() {
    let (mut test, mut colors) = (RenderTest::new(), colors());
    let hero = add(&mut test, cube(5.0, &mut colors), Vec3::ZERO).id();
    add(&mut test, cube(4.0, &mut colors), Vec3::Y * 5.0).insert(Roof::default());
    assert_overlays(&mut test, "roof", 11, SeeThrough::new([hero]));
}

/// It tries one view in `every`.
fn assert_overlays(test: &mut RenderTest, scene: &str, every: usize, extras: impl Bundle + Clone) {
    test.offscreen.resize(SIZE, 1.0);
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("view.svg");
    for (name, view) in views().collect::<Vec<_>>().into_iter().rev().step_by(every) {
        let name = format!("{scene} {name}");
        let camera = test.camera((PhigsCamera::new(view), extras.clone()));
        let picture = test.capture();
        // A millimetre to a pixel.
        let style = Style::default().with_width(SIZE.x as f32).with_line_width(1.0);
        test.world().entity_mut(camera).insert(SvgExport::new(&path).with_style(style));
        while test.world().entity(camera).contains::<SvgExport>() {
            test.offscreen.frame();
            thread::sleep(Duration::from_millis(5));
        }
        test.world().despawn(camera);
        let drawing = rasterised(&fs::read(&path).unwrap());
        Picture::from_fn(SIZE, |at| {
            picture.at(at).lerp(Vec3::splat(255.0), 1.0 - drawing.at(at).x / 255.0)
        })
        .keep(&format!("overlay {name}"));

        let mut inked = 0;
        for (at, color) in drawing.iter().filter(|(at, _)| {
            at.cmpgt(Vec2::splat(2.0)).all() && at.cmplt(SIZE.as_vec2() - 2.0).all()
        }) {
            if color.x < 100.0 {
                inked += 1;
                assert!(picture.is_edge(at), "{name}: a stray line at {at}");
            }
            for step in [Vec2::X, Vec2::Y] {
                let is_edge = !picture.at(at).abs_diff_eq(picture.at(at + step), 20.0);
                let ink = 510.0 - color.x - drawing.at(at + step).x;
                assert!(!is_edge || ink > 60.0, "{name}: no line at {at}");
            }
        }
        let least = if scene == "blocks" { 1000 } else { 300 };
        assert!(inked > least, "{name} has only {inked} pixels of line");
    }
}
