//! Each format of palette, good and bad, and the nearest colour.

use phigs_palette::Palette;

const COLORS: [[u8; 3]; 3] = [[0x1a, 0x1c, 0x2c], [0xef, 0x7d, 0x57], [0, 255, 0]];
const HEX: &str = "1a1c2c\nef7d57\n00ff00\n";
const GIMP: &str = "GIMP Palette\nName: Three\nColumns: 3\n#Colors: 3\n 26  28  44\t0 night\n239 125 87 ef7d57\n0 255 0\n";
const JASC: &str = "JASC-PAL\n0100\n3\n26 28 44\n239 125 87\n0 255 0\n";

fn picture(width: u32, color: png::ColorType, samples: &[u8]) -> Vec<u8> {
    let mut bytes = Vec::new();
    let height = (samples.len() / color.samples()) as u32 / width;
    let mut encoder = png::Encoder::new(&mut bytes, width, height);
    encoder.set_color(color);
    if color == png::ColorType::Indexed {
        encoder.set_palette(COLORS.as_flattened());
    }
    encoder.write_header().unwrap().write_image_data(samples).unwrap();
    bytes
}

fn riff() -> Vec<u8> {
    let entries = COLORS.iter().flat_map(|&[red, green, blue]| [red, green, blue, 0]);
    b"RIFF\x26\0\0\0PAL note\x01\0\0\0x\0data\x10\0\0\0\0\x03\x03\0"
        .iter()
        .copied()
        .chain(entries)
        .collect()
}

#[test]
fn letter_case_blank_lines_line_endings_and_encodings_make_no_difference() {
    let marked = "#1a1c2c\n; a comment\n#ef7d57\n00ff00\n1a1c2c";
    for text in [HEX, marked, GIMP, JASC] {
        let variants = [
            text.into(),
            text.to_uppercase(),
            text.to_lowercase(),
            text.trim_end().into(),
            text.replace('\n', "\r\n"),
            text.replace('\n', "\r"),
            format!("\u{feff}\n{}", text.replace('\n', " \n\t\n")),
        ];
        for variant in variants {
            assert_eq!(Palette::parse(variant.as_bytes()).unwrap().colors(), COLORS, "{variant:?}");
        }
        let utf_16: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        assert_eq!(Palette::parse(&utf_16).unwrap().colors(), COLORS);
    }
}

#[test]
fn pictures_of_any_scale_and_binary_palettes_give_their_colours_in_order() {
    let scaled = COLORS.map(|color| [color; 8]).as_flattened().as_flattened().repeat(8);
    let with_clear = [26, 28, 44, 255, 9, 9, 9, 0, 239, 125, 87, 255, 0, 255, 0, 128];
    for file in [
        picture(3, png::ColorType::Rgb, COLORS.as_flattened()),
        picture(24, png::ColorType::Rgb, &scaled),
        picture(2, png::ColorType::Rgba, &with_clear),
        picture(1, png::ColorType::Indexed, &[0, 1, 1, 2]),
        riff(),
        b"GIMP Palette\nChannels: RGBA\n9 9 9 0 Clear\n26 28 44 255\n239 125 87 255\n0 255 0 255"
            .into(),
    ] {
        assert_eq!(Palette::parse(&file).unwrap().colors(), COLORS);
    }
    let greys = picture(2, png::ColorType::Grayscale, &[0, 200]);
    assert_eq!(Palette::parse(&greys).unwrap().colors(), [[0; 3], [200; 3]]);
}

#[test]
fn a_bad_line_is_named_and_quoted() {
    for (text, line, words) in [
        ("1a1c2c\r\n\r\n#12345\r\n", 3, "\"#12345\" is not a colour"),
        ("+12345", 1, "six hexadecimal digits"),
        ("1a1c2c\néééééé", 2, "six hexadecimal digits"),
        ("GIMP Palette\n# x\n1 2 3\n1 2 256 Red", 4, "from 0 to 255"),
        ("GIMP Palette\n1 2\n", 2, "three numbers"),
        ("\nJASC-PAL\n", 2, "must follow"),
        ("JASC-PAL\n1\n1 2 3", 2, "0100"),
        ("JASC-PAL\n0100\nmany\n1 2 3", 3, "a count of colours"),
        ("JASC-PAL\n0100\n2\n1 2 3", 3, "is 2, but the file has 1"),
        ("JASC-PAL\n0100\n2\n1 2 3\n1 2 -3", 5, "from 0 to 255"),
    ] {
        let error = Palette::parse(text.as_bytes()).unwrap_err();
        let message = error.to_string();
        assert_eq!(error.line(), Some(line), "{message}");
        assert!(
            message.contains(&format!("line {line}: ")) && message.contains(words),
            "{message}"
        );
    }
}

#[test]
fn a_file_that_is_empty_cut_short_missing_or_no_palette_is_refused() {
    let error = |bytes: &[u8]| Palette::parse(bytes).unwrap_err().to_string();
    assert!(error(b"").contains("no colours") && error(b"GIMP Palette\n").contains("no colours"));
    assert!(error(b"\xff\xd8\xff\xe0\0\x10JFIF").contains("not a .hex, .gpl, .pal or PNG"));
    assert!(error(b"RIFF\0\0\0\0WAVEfmt ").contains("holds no palette"));
    let many: String = (0..1001).map(|number| format!("{number:06x}\n")).collect();
    assert!(error(many.as_bytes()).contains("more than 1000"));
    let (riff, png) = (riff(), picture(3, png::ColorType::Rgb, COLORS.as_flattened()));
    // The last 20 bytes of a PNG file are checksums and its end mark.
    for file in [&riff[..], &png[..png.len() - 20]] {
        assert!((0..file.len()).all(|length| Palette::parse(&file[..length]).is_err()));
    }
    assert!(Palette::read("no/such.hex").unwrap_err().to_string().contains("no/such.hex"));
    assert!(Palette::read(".").unwrap_err().to_string().contains("not an ordinary file"));
}

#[test]
fn the_nearest_colour_is_the_one_that_looks_nearest() {
    // CSS Color 4 gives these coordinates for red.
    let red = Palette::new([[255, 0, 0]]).unwrap().oklab()[0];
    assert!(red.iter().zip([0.628, 0.225, 0.126]).all(|(a, b)| (a - b).abs() < 1e-3), "{red:?}");
    // A grey of 110 is nearer to black by its bytes, but its lightness is 0.54.
    let palette = Palette::new([[0; 3], [255; 3]]).unwrap();
    assert_eq!([palette.nearest([110; 3]), palette.nearest([90; 3])], [[255; 3], [0; 3]]);
}
