//! The Save and Load buttons.

use bevy_egui::egui::{TextEdit, Ui};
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
}

#[cfg(not(target_arch = "wasm32"))]
impl Store {
    fn save(&mut self, path: &str, view: ViewSpec) -> Outcome {
        let is_strangers =
            self.may_replace.as_deref() != Some(path) && std::path::Path::new(path).exists();
        let message = if is_strangers {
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
            Ok(format!("Loaded {path}."))
        })
    }
}

#[cfg(target_arch = "wasm32")]
#[derive(Clone, Default)]
struct Store(crate::browser::FilePicker);

#[cfg(target_arch = "wasm32")]
impl Store {
    fn save(&self, name: &str, view: ViewSpec) -> Outcome {
        let name = if name.is_empty() { "my.view.ron" } else { name };
        let text = view_file::to_string(view).map_err(|error| format!("not saved: {error}"))?;
        crate::browser::download(name, text.as_bytes()).map_err(|error| error.to_string())?;
        Ok(format!("Downloaded {name}."))
    }

    fn load(&self, clicked: bool, _: &str, view: &mut ViewSpec) -> Option<Outcome> {
        if clicked {
            self.0.open(false);
        }
        let file = self.0.take()?.map(|mut files| files.pop()).transpose()?;
        Some(file.map_err(|error| error.to_string()).and_then(|(name, bytes)| {
            *view = view_file::parse(&bytes).map_err(|error| format!("{name}: {error}"))?;
            Ok(format!("Loaded {name}."))
        }))
    }
}
