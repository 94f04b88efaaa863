//! The text formats: a list of hexadecimal colours, GIMP's palette, and JASC's.

use phigs_view::text;

use crate::PaletteError;

/// A line that is not blank, with its number counted from 1.
type Line<'a> = (usize, &'a str);
type Colors = Result<Vec<[u8; 3]>, PaletteError>;

pub(crate) fn colors(bytes: &[u8]) -> Colors {
    let text = text::decode_typed(bytes);
    let lines = (1..).zip(text.lines().map(str::trim)).filter(|(_, line)| !line.is_empty());
    match &lines.collect::<Vec<Line>>()[..] {
        [(_, first), rest @ ..] if starts_with(first, "GIMP Palette") => gimp(rest),
        [(number, first), rest @ ..] if starts_with(first, "JASC-PAL") => jasc(*number, rest),
        [(_, first), ..] if first.contains(|it: char| it.is_control() && it != '\t') => {
            Err(PaletteError::new("it is not a .hex, .gpl, .pal or PNG palette"))
        }
        all => all.iter().filter(|(_, line)| !line.starts_with(';')).map(hexadecimal).collect(),
    }
}

fn starts_with(line: &str, word: &str) -> bool {
    line.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word))
}

/// An error that quotes the start of a line.
fn unexpected(&(number, line): &Line, wanted: &str) -> PaletteError {
    let start: String = line.chars().take(40).collect();
    PaletteError::at(number, format!("{start:?} is not {wanted}"))
}

fn hexadecimal(line: &Line) -> Result<[u8; 3], PaletteError> {
    let digits = line.1.strip_prefix('#').unwrap_or(line.1);
    let is_color = digits.len() == 6 && digits.bytes().all(|digit| digit.is_ascii_hexdigit());
    match u32::from_str_radix(digits, 16).map(u32::to_be_bytes) {
        Ok([_, color @ ..]) if is_color => Ok(color),
        _ => Err(unexpected(line, "a colour of six hexadecimal digits, such as 1a2b3c")),
    }
}

/// Reads a line that starts with red, green and blue. Returns `None` for a colour that `has_alpha` and is
/// wholly transparent.
fn decimal(line: &Line, has_alpha: bool) -> Result<Option<[u8; 3]>, PaletteError> {
    let mut numbers = line.1.split_whitespace().map(|word| word.parse::<u8>().ok());
    match [(); 4].map(|()| numbers.next().flatten()) {
        [Some(_), Some(_), Some(_), Some(0)] if has_alpha => Ok(None),
        [Some(red), Some(green), Some(blue), _] => Ok(Some([red, green, blue])),
        _ => Err(unexpected(line, "a colour of three numbers from 0 to 255")),
    }
}

fn gimp(lines: &[Line]) -> Colors {
    // Aseprite writes this header. Without it, a fourth word is the start of the colour's name.
    let has_alpha = lines.iter().any(|(_, line)| starts_with(line, "Channels: RGBA"));
    let is_color = |(_, line): &&Line| {
        !["#", "Name:", "Columns:", "Channels:"].iter().any(|start| starts_with(line, start))
    };
    lines.iter().filter(is_color).filter_map(|line| decimal(line, has_alpha).transpose()).collect()
}

fn jasc(header: usize, lines: &[Line]) -> Colors {
    let [version, count, rows @ ..] = lines else {
        return Err(PaletteError::at(header, "a version and a count of colours must follow this"));
    };
    if version.1 != "0100" {
        return Err(unexpected(version, "the version, 0100"));
    }
    let promised: usize = count.1.parse().map_err(|_| unexpected(count, "a count of colours"))?;
    let colors: Colors = rows.iter().filter_map(|line| decimal(line, true).transpose()).collect();
    if colors.is_ok() && rows.len() != promised {
        let cause = format!("the count of colours is {promised}, but the file has {}", rows.len());
        return Err(PaletteError::at(count.0, cause));
    }
    colors
}
