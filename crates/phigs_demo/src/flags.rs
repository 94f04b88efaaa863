//! The command line.

use std::{fmt::Display, path::PathBuf, process};

use bevy::prelude::*;
use phigs_cli::views::{self, NamedViews};

/// An example of bevy_phigs. Its keys are shown on screen.
#[derive(clap::Parser, Clone, Debug)]
pub struct Flags {
    /// Render one picture without a display, write it and exit
    #[arg(long, value_name = "FILE.png", value_parser = png_path)]
    pub screenshot: Option<PathBuf>,
    /// The size of the window or picture
    #[arg(long, value_name = "WxH", default_value = "1280x720", value_parser = views::size)]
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
        views::pick(self.view.as_ref()?, views).map_err(refuse).ok()
    }

    /// The `--view` flag, if it is a path.
    pub fn view_file(&self) -> Option<PathBuf> {
        self.view.as_ref().filter(|view| views::is_path(view)).map(PathBuf::from)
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
    fn a_screenshot_needs_a_png_name_in_a_folder_that_exists() {
        assert!(png_path("shot.PNG").is_ok());
        assert!(png_path("shot.jpg").unwrap_err().contains(".png"));
        assert!(png_path("no/such/shot.png").unwrap_err().contains("no/such"));
    }
}
