//! The Save and Load buttons.

use bevy_egui::egui::{TextEdit, Ui};
#[cfg(not(target_arch = "wasm32"))]
use bevy_phigs::phigs_view::files;
use bevy_phigs::{ViewSpec, view_file};

/// A sentence for the user.
pub(crate) type Outcome = Result<String, String>;

#[derive(Clone)]
pub(crate) struct Files {
    path: String,
    store: Store,
}

impl Default for Files {
    fn default() -> Self {
        Self { path: "my.view.ron".into(), store: Store::default() }
    }
}

impl Files {
    /// Returns the outcome of a save or a load that has just ended.
    pub fn show(&mut self, ui: &mut Ui, view: &mut ViewSpec) -> Option<Outcome> {
        let (save, load) = (ui.button("Save").clicked(), ui.button("Load").clicked());
        ui.add(TextEdit::singleline(&mut self.path).desired_width(f32::INFINITY));
        let path = self.path.trim();
        if save { Some(self.store.save(path, *view)) } else { self.store.load(load, path, view) }
    }
}

#[cfg(not(target_arch = "wasm32"))]
#[derive(Clone, Default)]
struct Store {
    /// The file that the user has loaded, saved or been warned about.
    may_replace: Option<String>,
    /// The file that was last loaded. A view that is saved under a new name keeps its comments.
    loaded: Vec<u8>,
}

#[cfg(not(target_arch = "wasm32"))]
impl Store {
    fn save(&mut self, path: &str, view: ViewSpec) -> Outcome {
        let message = if !std::path::Path::new(path).exists() {
            let fail = |cause: &dyn std::fmt::Display| format!("{path}: not saved: {cause}");
            let bytes = view_file::update(&self.loaded, view).map_err(|error| fail(&error))?;
            files::write(path.as_ref(), &bytes).map_err(|error| fail(&error))?;
            format!("Saved {path}.")
        } else if self.may_replace.as_deref() != Some(path) {
            format!("{path} exists. Save again to replace it.")
        } else {
            view_file::save(path, view).map_err(|error| error.to_string())?;
            format!("Saved {path}.")
        };
        self.may_replace = Some(path.into());
        Ok(message)
    }

    fn load(&mut self, clicked: bool, path: &str, view: &mut ViewSpec) -> Option<Outcome> {
        clicked.then(|| {
            *view = view_file::load(path).map_err(|error| error.to_string())?;
            self.may_replace = Some(path.into());
            self.loaded = files::read_ordinary(path.as_ref()).unwrap_or_default();
            Ok(format!("Loaded {path}."))
        })
    }
}

#[cfg(target_arch = "wasm32")]
#[derive(Clone, Default)]
struct Store {
    picker: crate::browser::FilePicker,
    /// The file that was last loaded, whose comments the download keeps.
    loaded: Vec<u8>,
}

#[cfg(target_arch = "wasm32")]
impl Store {
    fn save(&self, name: &str, view: ViewSpec) -> Outcome {
        let name = if name.is_empty() { "my.view.ron" } else { name };
        let bytes =
            view_file::update(&self.loaded, view).map_err(|error| format!("not saved: {error}"))?;
        crate::browser::download(name, &bytes).map_err(|error| error.to_string())?;
        Ok(format!("Downloaded {name}."))
    }

    fn load(&mut self, clicked: bool, _: &str, view: &mut ViewSpec) -> Option<Outcome> {
        if clicked {
            self.picker.open(false);
        }
        let file = self.picker.take()?.map(|mut files| files.pop()).transpose()?;
        Some(file.map_err(|error| error.to_string()).and_then(|(name, bytes)| {
            *view = view_file::parse(&bytes).map_err(|error| format!("{name}: {error}"))?;
            self.loaded = bytes;
            Ok(format!("Loaded {name}."))
        }))
    }
}
