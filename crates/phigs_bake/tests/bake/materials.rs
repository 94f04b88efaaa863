//! Materials, as the glTF specification describes them.

use image::{Rgba, RgbaImage};
use phigs_bake::*;
use phigs_view::glam::*;
use serde_json::{Value, json};

use crate::support::*;

fn plain(texel: [u8; 4]) -> String {
    uri(&png(&RgbaImage::from_pixel(2, 2, Rgba(texel))))
}

/// The square, with these keys in its material, and a texture of one colour that the material need not use.
fn square_of(material: Value, texel: [u8; 4]) -> Value {
    let mut file = with_texture(square(), &plain(texel));
    file["materials"][0] = material;
    file
}

fn middle(bake: &Bake, file: &Value, layer: &str) -> [u8; 4] {
    Sheet::of(bake, file).rest(layer)[&ivec2(0, -8)]
}

#[test]
fn the_opaque_texels_of_a_blended_material_have_outlines_and_hide_a_layer() {
    let sheets = |mode: &str| {
        let mut file = with_texture(square(), &plain([200, 100, 50, 255]));
        file["materials"][0]["alphaMode"] = mode.into();
        file["nodes"] =
            json!([{ "mesh": 0 }, { "name": "Cape", "mesh": 0, "translation": [0.5, 0, -1] }]);
        file["scenes"][0]["nodes"] = json!([0, 1]);
        let files =
            Sheet::of(&front().with_outlines(Outlines::default()).with_layers(["Cape"]), &file).0;
        ["model.png", "model-Cape.png"]
            .map(|name| image::load_from_memory(&files[name]).unwrap().into_rgba8())
    };
    let [body, cape] = sheets("BLEND");
    assert!(cape.width() == 8 + 2 && body[(1, 8)] != body[(8, 8)]);
    assert_eq!([body, cape], sheets("OPAQUE"));
}

#[test]
fn a_fine_mask_keeps_its_coverage() {
    let bars = |period: u32, width: u32| {
        RgbaImage::from_fn(512, 512, |x, _| {
            Rgba([0, 200, 0, if x % period < width { 255 } else { 0 }])
        })
    };
    for (period, width, is_smooth) in
        [(10, 3, true), (16, 5, true), (10, 3, false), (16, 5, false), (4, 3, true)]
    {
        let mut file = with_texture(square(), &uri(&png(&bars(period, width))));
        file["materials"][0]["alphaMode"] = "MASK".into();
        let bake = front().with_scale(Scale::PixelsPerUnit(32.0)).with_smooth_edges(is_smooth);
        let share = mass(&Sheet::of(&bake, &file).rest("image")).0 / 1024.0;
        assert!(
            (share - width as f32 / period as f32).abs() < 0.04,
            "{width} in {period}: {share}"
        );
    }
}

#[test]
fn a_glow_and_a_specular_glossiness_colour_and_a_webp_texture_show_unlit() {
    let (orange, mut webp) = ([200, 100, 50, 255], Vec::new());
    image_webp::WebPEncoder::new(&mut webp)
        .encode(&orange[..3], 1, 1, image_webp::ColorType::Rgb8)
        .unwrap();
    let mut from_webp = with_texture(square(), &uri(&webp));
    from_webp["textures"][0] = json!({ "extensions": { "EXT_texture_webp": { "source": 0 } } });
    let black = json!({ "baseColorFactor": [0, 0, 0, 1] });
    let glossy = |settings| {
        square_of(
            json!({ "extensions": { "KHR_materials_pbrSpecularGlossiness": settings } }),
            orange,
        )
    };
    for file in [
        square_of(
            json!({ "pbrMetallicRoughness": black, "emissiveFactor": [1, 1, 1], "emissiveTexture": { "index": 0 } }),
            orange,
        ),
        glossy(json!({ "diffuseTexture": { "index": 0 }, "specularFactor": [0.04, 0.04, 0.04] })),
        from_webp.clone(),
    ] {
        assert_eq!(
            middle(&front().with_unlit(true), &file, "image"),
            orange,
            "{}",
            file["materials"]
        );
    }
    // A metal has its colour in its reflection.
    let copper =
        glossy(json!({ "diffuseFactor": [0, 0, 0, 1], "specularFactor": [1, 0.04, 0.04] }));
    assert_eq!(middle(&front().with_unlit(true), &copper, "image"), [255, 0, 0, 255]);
    assert!(read(&from_webp).unwrap().to_glb().windows(9).any(|bytes| bytes == b"image/png"));
}

#[test]
fn a_normal_maps_scale_and_a_meshs_tangents_turn_the_normal() {
    // The texel leans 45° towards the tangent.
    let bumped = |scale: f32| {
        square_of(json!({ "normalTexture": { "index": 0, "scale": scale } }), [218, 128, 218, 255])
    };
    let mut turned = bumped(1.0);
    let given =
        [("NORMAL", "VEC3", &[0.0, 0.0, 1.0][..]), ("TANGENT", "VEC4", &[0.0, 1.0, 0.0, 1.0])];
    for (name, kind, value) in given {
        let number = accessor(&mut turned, kind, value.len(), &value.repeat(6));
        turned["meshes"][0]["primitives"][0]["attributes"][name] = number.into();
    }
    for (file, expected) in [
        (bumped(1.0), vec3(1.0, 0.0, 1.0)),
        (bumped(0.5), vec3(0.5, 0.0, 1.0)),
        (turned, vec3(0.0, 1.0, 1.0)),
    ] {
        let found =
            U8Vec4::from(middle(&front().with_normals(true), &file, "normalMap")).xyz().as_vec3()
                / 127.5
                - 1.0;
        assert!(found.abs_diff_eq(expected.normalize(), 0.02), "{found} for {expected}");
    }
}

#[test]
fn an_occlusions_strength_is_the_share_of_it_that_counts() {
    let shade = |strength: f32, texel: u8| {
        let file = square_of(
            json!({ "occlusionTexture": { "index": 0, "strength": strength } }),
            [texel; 4],
        );
        middle(&front().with_sun(Vec3::NEG_Z), &file, "image")[0]
    };
    assert_eq!(
        [shade(1.0, 0), shade(0.0, 0), shade(0.6, 0)],
        [0, shade(1.0, 255), shade(1.0, 102)]
    );
}

#[test]
fn each_map_has_its_own_transform_and_any_set_of_uvs() {
    let halves = RgbaImage::from_fn(16, 1, |x, _| {
        Rgba(if x < 8 { [255, 0, 0, 255] } else { [0, 0, 255, 255] })
    });
    let mut file = with_texture(square(), &uri(&png(&halves)));
    let corner = accessor(&mut file, "VEC2", 2, &[0.1; 12]);
    let attributes = &mut file["meshes"][0]["primitives"][0]["attributes"];
    (attributes["TEXCOORD_1"], attributes["TEXCOORD_2"]) = (1.into(), corner.into());
    for (transform, expected) in [
        (json!({ "texCoord": 2 }), [255, 0, 0, 255]),
        (json!({ "texCoord": 2, "offset": [0.7, 0] }), [0, 0, 255, 255]),
    ] {
        file["materials"][0] = json!({
            "pbrMetallicRoughness": { "baseColorFactor": [0, 0, 0, 1] },
            "emissiveFactor": [1, 1, 1],
            "emissiveTexture": { "index": 0, "extensions": { "KHR_texture_transform": transform } },
        });
        assert_eq!(middle(&front().with_unlit(true), &file, "image"), expected);
    }
}

#[test]
fn a_triangle_has_the_colour_of_its_texels_and_its_vertices() {
    let mut file = with_texture(square(), &plain([255, 255, 0, 255]));
    let colors = accessor(
        &mut file,
        "VEC3",
        3,
        &[[1.0, 0.0, 1.0].repeat(3), [0.0, 1.0, 1.0].repeat(3)].concat(),
    );
    file["meshes"][0]["primitives"][0]["attributes"]["COLOR_0"] = colors.into();
    assert_eq!(
        read(&file).unwrap().colored_meshes(None)[0].triangle_colors,
        [[255, 0, 0], [0, 255, 0]]
    );
}

#[test]
fn a_texture_is_decoded_only_if_it_is_drawn() {
    let mut damaged = png(&RgbaImage::from_pixel(64, 64, Rgba([9; 4])));
    let in_pixels = damaged.len() - 24;
    damaged[in_pixels] ^= 0xff;
    let mut file = with_texture(square(), &uri(&damaged));
    file["materials"][0] = json!({ "occlusionTexture": { "index": 0 } });
    assert_eq!(read(&file).unwrap().warnings(), [""; 0]);
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a.gltf"), file.to_string()).unwrap();
    let warnings = |is_unlit| {
        front()
            .with_unlit(is_unlit)
            .run(folder.path().join("a.gltf"), folder.path())
            .unwrap()
            .warnings
    };
    assert!(warnings(true).is_empty() && warnings(false)[0].contains("is damaged"));
}
