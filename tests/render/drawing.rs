//! An exported SVG lies over the GPU's picture.

use std::{fs, thread, time::Duration};

use bevy::prelude::*;
use bevy_phigs::{SvgExport, phigs_drawing::Style, prelude::*};
use resvg::{tiny_skia, usvg};

use crate::{
    lab::{Lab, unlit, views},
    picture::Picture,
};

const SIZE: UVec2 = uvec2(400, 300);

/// Every face has a flat colour of its own, so the picture's edges are the drawing's lines.
fn blocks(lab: &mut Lab) {
    let mut rng = fastrand::Rng::with_seed(12);
    let mut colors =
        (1..).map(|i| vec3((i % 5) as f32, (i / 5 % 5) as f32, (i / 25) as f32) * 60.0);
    for i in 0..14 {
        let at = ivec3(i % 3, i / 9, i / 3 % 3).as_vec3() * 4.2 - vec3(4.2, 2.0, 4.2);
        if i % 4 == 1 {
            lab.add(Sphere::new(1.7).mesh().uv(48, 24), unlit(colors.next().unwrap()), at);
            continue;
        }
        let faces = colors.by_ref().take(6).flat_map(|c| {
            [Color::srgb_from_array((c / 255.0).to_array()).to_linear().to_f32_array(); 4]
        });
        let cube = Mesh::from(Cuboid::from_length(2.3))
            .with_inserted_attribute(Mesh::ATTRIBUTE_COLOR, faces.collect::<Vec<_>>());
        let turn = Quat::from_scaled_axis(vec3(rng.f32(), rng.f32(), rng.f32()));
        lab.add(cube, unlit(Vec3::splat(255.0)), at)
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
    let mut lab = Lab::new();
    blocks(&mut lab);
    lab.offscreen.resize(SIZE, 1.0);
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("view.svg");
    for (name, view) in views() {
        let camera = lab.camera(PhigsCamera::new(view));
        let picture = lab.capture();
        // A millimetre to a pixel.
        let style = Style::default().with_width(SIZE.x as f32).with_line_width(1.0);
        lab.world().entity_mut(camera).insert(SvgExport::new(&path).with_style(style));
        while lab.world().entity(camera).contains::<SvgExport>() {
            lab.offscreen.frame();
            thread::sleep(Duration::from_millis(5));
        }
        lab.world().despawn(camera);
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
        assert!(inked > 1000, "{name} has only {inked} pixels of line");
    }
}
