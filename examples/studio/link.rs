//! The scene and the view as text that can follow `#` in an address.
//!
//! It is `SCENE:VIEW`, where the view is a view file without its white space.

use bevy_phigs::{prelude::*, view_file};
use percent_encoding::percent_decode_str;
use phigs_demo::Subject;

/// A file of the user's own cannot be sent along, so the house stands in for it.
pub fn write(scene: &Subject, view: ViewSpec) -> Option<String> {
    let scene = if Subject::BUILT_IN.contains(scene) { scene } else { &Subject::House };
    let text = view_file::to_string(view).ok()?;
    Some(format!("{scene}:{}", text.split_whitespace().collect::<String>()))
}

pub fn read(link: &str) -> Result<(Subject, ViewSpec), String> {
    // A mail program may have escaped the brackets.
    let link = percent_decode_str(link).decode_utf8_lossy();
    let (name, text) = link.split_once(':').ok_or("it does not have the form SCENE:VIEW")?;
    // A link must not be able to name a file.
    let scene = Subject::BUILT_IN.into_iter().find(|scene| scene.to_string() == name);
    let scene = scene.ok_or("its scene is not house, tables, surface or torus")?;
    Ok((scene, view_file::parse(text.as_bytes()).map_err(|error| error.to_string())?))
}

#[cfg(test)]
mod tests {
    use bevy::prelude::*;

    use super::*;

    #[test]
    fn every_view_comes_back_from_its_link_even_if_that_was_escaped() {
        let presets = phigs_demo::views::presets(|view| view.centered_on(vec3(1e-9, -3.0, 1e4)));
        for (name, view) in presets.into_iter().chain(phigs_demo::views::book()) {
            let link = write(&Subject::Torus, view).unwrap();
            let needs_no_escape = |c: char| c.is_ascii_alphanumeric() || "():,._-".contains(c);
            assert!(link.chars().all(needs_no_escape), "{link}");
            let escaped = link.replace('(', "%28").replace(':', "%3a");
            for link in [link, escaped] {
                assert_eq!(read(&link), Ok((Subject::Torus, view)), "{name}");
            }
        }
    }

    #[test]
    fn a_link_of_format_version_1_still_opens() {
        let link = "tables:(version:1,kind:Parallel,vrp:(1.0,2.0,3.0),vpn:(0.0,0.0,1.0),\
            vup:(0.0,1.0,0.0),prp:(1.0,1.0,2.0),window:(u_min:-4.0,u_max:4.0,v_min:-3.0,v_max:3.0),)";
        let view = ViewSpec::parallel()
            .with_vrp(vec3(1.0, 2.0, 3.0))
            .with_prp(vec3(1.0, 1.0, 2.0))
            .with_window(-4.0, 4.0, -3.0, 3.0);
        assert_eq!(read(link), Ok((Subject::Tables, view)));
    }

    #[test]
    fn a_damaged_link_says_why() {
        let good = write(&Subject::File("mine.glb".into()), ViewSpec::cabinet()).unwrap();
        assert_eq!(read(&good), Ok((Subject::House, ViewSpec::cabinet())));
        for end in 0..good.len() {
            assert!(read(&good[..end]).is_err(), "{end}");
        }
        for (link, cause) in [
            ("%ff%".into(), "SCENE:VIEW"),
            (good.replace("house", "../mine.glb"), "its scene"),
            (good.replace("version:1", "version:7"), "version"),
            (good.replace("vup", "vop"), "vop"),
        ] {
            assert!(read(&link).unwrap_err().contains(cause), "{link}");
        }
        assert!(read(&format!("house:{}", "(".repeat(100_000))).is_err());
    }
}
