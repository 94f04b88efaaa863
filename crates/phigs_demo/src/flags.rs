//! The command line.

use std::{fmt::Display, path::PathBuf, process};

use bevy::prelude::*;
use bevy_phigs::view_file;

use crate::views::NamedViews;

/// The smallest limit on a texture's side among the devices that Bevy supports by default.
const MAX_SIDE: u32 = 8192;

/// An example of bevy_phigs. Its keys are shown on screen.
#[derive(clap::Parser, Clone, Debug)]
pub struct Flags {
    /// Render one picture without a display, write it and exit
    #[arg(long, value_name = "FILE.png", value_parser = png_path)]
    pub screenshot: Option<PathBuf>,
    /// The size of the window or picture
    #[arg(long, value_name = "WxH", default_value = "1280x720", value_parser = size)]
    pub size: UVec2,
    /// The starting view, or a file that is read again when it changes; an unknown name lists the
    /// known ones
    #[arg(long, value_name = "NAME|FILE.view.ron")]
    pub view: Option<String>,
    /// Leave out the keys and captions
    #[arg(long)]
    pub plain: bool,
}

impl Flags {
    /// The place in `views` of the one that `--view` names. A file's view is added at the end.
    /// If there is none, a program exits, and a page says so and goes on.
    pub fn pick(&self, views: &mut NamedViews) -> Option<usize> {
        let wanted = self.view.as_ref()?;
        if let Some(path) = self.view_file() {
            views.push((wanted.clone(), view_file::load(path).unwrap_or_else(|error| fail(error))));
            return Some(views.len() - 1);
        }
        let name = wanted.to_lowercase().replace('-', "_");
        views.iter().position(|(known, _)| *known == name).or_else(|| {
            let names: Vec<&str> = views.iter().map(|(name, _)| name.as_str()).collect();
            refuse(format!("there is no view named '{wanted}'. Known views: {}", names.join(", ")));
            None
        })
    }

    /// The `--view` flag, if it is a path. No name has a dot or a slash.
    pub fn view_file(&self) -> Option<PathBuf> {
        let view = self.view.as_ref().filter(|_| !cfg!(target_arch = "wasm32"));
        view.filter(|view| view.contains(['.', '/', '\\'])).map(PathBuf::from)
    }
}

/// Reads the command line, or in a browser the page's address.
pub fn arguments<T: clap::Parser>() -> T {
    cfg_select! {
        target_arch = "wasm32" => T::parse_from(crate::page::arguments()),
        _ => T::parse(),
    }
}

fn refuse(message: String) {
    cfg_select! {
        target_arch = "wasm32" => crate::page::notice(format!("This is the default view, as {message}")),
        _ => fail(message),
    }
}

/// Prints the message and exits as for a wrong flag.
pub fn fail(message: impl Display) -> ! {
    #[cfg(target_arch = "wasm32")]
    crate::page::notice(&message);
    eprintln!("error: {message}");
    process::exit(2)
}

fn size(text: &str) -> Result<UVec2, String> {
    let side = |text: &str| text.trim().parse().ok().filter(|side| (1..=MAX_SIDE).contains(side));
    text.split_once(['x', 'X', '×'])
        .and_then(|(width, height)| Some(uvec2(side(width)?, side(height)?)))
        .ok_or_else(|| format!("give a width and a height from 1 to {MAX_SIDE}, as in 1280x720"))
}

fn png_path(text: &str) -> Result<PathBuf, String> {
    let path = PathBuf::from(text);
    if !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("png")) {
        return Err("the name must end in .png".into());
    }
    match path.parent().filter(|folder| !folder.as_os_str().is_empty() && !folder.is_dir()) {
        Some(folder) => Err(format!("the folder {} does not exist", folder.display())),
        None => Ok(path),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_need_two_sides_in_range() {
        assert_eq!(size("800X600"), Ok(uvec2(800, 600)));
        for bad in ["800", "0x600", "800x", "-1x5", "9000x10", "1x2x3"] {
            assert!(size(bad).unwrap_err().contains("1280x720"), "{bad}");
        }
    }

    #[test]
    fn a_screenshot_needs_a_png_name_in_a_folder_that_exists() {
        assert!(png_path("shot.PNG").is_ok());
        assert!(png_path("shot.jpg").unwrap_err().contains(".png"));
        assert!(png_path("no/such/shot.png").unwrap_err().contains("no/such"));
    }
}
