//! The options file, `phigs.toml`. `docs/baking.md` has the format.

use std::{
    collections::BTreeMap,
    fs,
    ops::Range,
    path::{Path, PathBuf},
};

use phigs_bake::models_in;
use phigs_view::files;
use serde::Deserialize;
use toml::Spanned;
use wildmatch::WildMatch;

use super::Settings;
use crate::views;

const VERSION: i64 = 1;
/// The largest file that is read, in bytes.
const MAX_BYTES: u64 = 1 << 20;

/// Read first, so that a newer file is refused for its version and not for a key.
#[derive(Deserialize)]
struct Header {
    version: Option<i64>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Version1 {
    #[serde(rename = "version")]
    _version: i64,
    scene: Option<String>,
    out: Option<String>,
    all: Option<Spanned<Settings>>,
    #[serde(default)]
    models: BTreeMap<Spanned<String>, Settings>,
}

/// A file's options, with its paths made to start from the current folder.
#[derive(Default)]
pub(super) struct Options {
    pub scene: Option<PathBuf>,
    out: Option<PathBuf>,
    pub all: Settings,
    /// Each pattern with its settings, in the file's order.
    models: Vec<(WildMatch, Settings)>,
}

/// What is wrong, and at which bytes of the text.
type Fault = (Option<Range<usize>>, String);

impl Options {
    pub fn read(path: &Path) -> Result<Self, String> {
        let bytes = match fs::metadata(path) {
            Ok(file) if !file.is_file() => Err("it is not an ordinary file".into()),
            Ok(file) if file.len() > MAX_BYTES => {
                Err("it is over 1 MiB, which no options need".into())
            }
            _ => fs::read(path).map_err(|error| error.to_string()),
        };
        let text = files::decode(
            &bytes.map_err(|cause| format!("cannot read {}: {cause}", path.display()))?,
        );
        Self::parse(&text, path.parent().unwrap_or("".as_ref())).map_err(|(span, cause)| {
            let line = |span: Range<usize>| {
                text.bytes().take(span.start).filter(|&byte| byte == b'\n').count() + 1
            };
            let line = span.map(|span| format!("line {}: ", line(span))).unwrap_or_default();
            format!("{}: {line}{cause}", path.display())
        })
    }

    fn parse(text: &str, folder: &Path) -> Result<Self, Fault> {
        let explain = |error: toml::de::Error| {
            let is_path = error.message().contains("escape") || error.message().contains("unicode");
            let cure = if is_path { "; write a path with / between its folders" } else { "" };
            (error.span(), format!("{}{cure}", error.message()))
        };
        match toml::from_str::<Header>(text).map_err(explain)?.version {
            Some(VERSION) => {}
            Some(newer) if newer > VERSION => {
                let cause = format!(
                    "version {newer} is newer than {VERSION}, the last that this phigs reads"
                );
                return Err((None, format!("{cause}; upgrade it")));
            }
            _ => return Err((None, format!("it must start with `version = {VERSION}`"))),
        }
        let file: Version1 = toml::from_str(text).map_err(explain)?;
        let scene = within(folder, file.scene.as_deref().unwrap_or(""));
        let out = Some(within(folder, file.out.as_deref().unwrap_or("sprites")));
        let all = file.all.map(|all| resolve(all.span(), all.into_inner(), folder)).transpose()?;
        let mut options = Self {
            scene: Some(scene.clone()),
            out,
            all: all.unwrap_or_default(),
            models: Vec::new(),
        };

        let known: Vec<_> = models_in(&scene).iter().map(|model| options.name_of(model)).collect();
        let mut tables: Vec<_> = file.models.into_iter().collect();
        tables.sort_by_key(|(name, _)| name.span().start);
        for (name, settings) in tables {
            let pattern = WildMatch::new_case_insensitive(&name.get_ref().replace('\\', "/"));
            if !known.iter().any(|model| matches(&pattern, model)) {
                let cause = format!("no model matches {:?}; choose from {known:?}", name.get_ref());
                return Err((Some(name.span()), cause));
            }
            options.models.push((pattern, resolve(name.span(), settings, folder)?));
        }
        Ok(options)
    }

    /// The path from the file's scene to something in it.
    fn inside_scene(&self, path: &Path) -> Option<PathBuf> {
        // A model that is a link has the place of the link, so only its folder is resolved.
        let real = |folder: &Path| fs::canonicalize(Path::new(".").join(folder)).ok();
        let path =
            if path.is_dir() { real(path)? } else { real(path.parent()?)?.join(path.file_name()?) };
        path.strip_prefix(real(self.scene.as_ref()?)?).ok().map(Path::to_owned)
    }

    /// What a table's name is compared with.
    fn name_of(&self, model: &Path) -> String {
        let inside = self.inside_scene(model).filter(|path| !path.as_os_str().is_empty());
        let name = inside.unwrap_or(model.file_name().unwrap_or_default().into());
        name.to_string_lossy().replace('\\', "/")
    }

    /// Where the sheets of a part of the file's scene go, which is where a bake of all of it puts them.
    pub fn out_for(&self, scene: &Path) -> Option<PathBuf> {
        let mut folder = self.inside_scene(scene).unwrap_or_default();
        if !scene.is_dir() {
            folder.pop();
        }
        Some(self.out.as_ref()?.join(folder))
    }

    /// The settings of the tables that match a model. A later one overrules an earlier one.
    pub fn of_model(&self, model: &Path) -> Option<Settings> {
        let name = self.name_of(model);
        let tables = self.models.iter().filter(|(pattern, _)| matches(pattern, &name));
        tables.map(|(_, settings)| settings.clone()).reduce(|earlier, later| later.over(&earlier))
    }

    /// Whether the models may end with different scales.
    pub fn has_own_scales(&self) -> bool {
        self.models.iter().any(|(_, own)| own.view.is_some() || !own.scales().is_empty())
    }
}

/// A model is known by its path or its file's name, with or without the ending.
fn matches(pattern: &WildMatch, path: &str) -> bool {
    let names = [path, path.rsplit('/').next().unwrap_or(path)];
    let stems = names.map(|name| name.rsplit_once('.').map_or(name, |(stem, _)| stem));
    names.into_iter().chain(stems).any(|name| pattern.matches(name))
}

/// A team may share the file between Windows and other systems.
fn within(folder: &Path, path: &str) -> PathBuf {
    let path = folder.join(path.replace('\\', "/"));
    if path.as_os_str().is_empty() { ".".into() } else { path }
}

fn resolve(span: Range<usize>, mut settings: Settings, folder: &Path) -> Result<Settings, Fault> {
    if settings.scales().len() > 1 {
        return Err((
            Some(span),
            "give only one of `fit`, `pixels-per-unit` and `tile-width`".into(),
        ));
    }
    for path in settings.animations_from.iter_mut().flatten().chain(&mut settings.palette) {
        *path = within(folder, &path.to_string_lossy());
    }
    if let Some(view) = settings.view.as_mut().filter(|view| views::is_path(view)) {
        *view = within(folder, view).to_string_lossy().into();
    }
    Ok(settings)
}
