//! The options file, `phigs.toml`. `docs/baking.md` has the format.

use std::{
    collections::{BTreeMap, BTreeSet, HashMap, HashSet},
    fs,
    ops::Range,
    path::{Component, Path, PathBuf},
};

use phigs_bake::models_in;
use phigs_view::text;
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
    scene: Option<Spanned<String>>,
    out: Option<Spanned<String>>,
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
    /// The settings of each table, in the file's order.
    models: Vec<Settings>,
    /// The places in `models` of the tables that have a plain name, by that name in small letters.
    by_name: HashMap<String, Vec<usize>>,
    /// The pattern of each other table, with its place in `models`.
    by_pattern: Vec<(WildMatch, usize)>,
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
        let text = text::decode_typed(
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
        let path_of = |path: &Option<Spanned<String>>, default: &str| match path {
            Some(path) => {
                within(folder, path.get_ref()).map_err(|cause| (Some(path.span()), cause))
            }
            None => within(folder, default).map_err(|cause| (None, cause)),
        };
        let (scene, out) = (path_of(&file.scene, "")?, Some(path_of(&file.out, "sprites")?));
        let all = file.all.map(|all| resolve(all.span(), all.into_inner(), folder)).transpose()?;
        let mut options = Self {
            scene: Some(scene.clone()),
            out,
            all: all.unwrap_or_default(),
            ..Self::default()
        };

        let known: Vec<_> = models_in(&scene).iter().map(|model| options.name_of(model)).collect();
        let names: HashSet<_> =
            known.iter().flat_map(|model| names_of(model)).map(str::to_lowercase).collect();
        let mut tables: Vec<_> = file.models.into_iter().collect();
        tables.sort_by_key(|(name, _)| name.span().start);
        for (name, settings) in tables {
            let (text, place) = (name.get_ref().replace('\\', "/"), options.models.len());
            let is_known = if text.contains(['*', '?']) {
                let pattern = WildMatch::new_case_insensitive(&text);
                options.by_pattern.push((pattern.clone(), place));
                names.iter().any(|name| pattern.matches(name))
            } else {
                options.by_name.entry(text.to_lowercase()).or_default().push(place);
                names.contains(&text.to_lowercase())
            };
            if !is_known {
                let cause = format!("no model matches {:?}; choose from {known:?}", name.get_ref());
                return Err((Some(name.span()), cause));
            }
            options.models.push(resolve(name.span(), settings, folder)?);
        }
        Ok(options)
    }

    /// The path from the file's scene to something in it.
    fn inside_scene(&self, path: &Path) -> Option<PathBuf> {
        // What is in a linked subfolder is in the scene too, wherever that really is.
        let is_plain =
            |rest: &&Path| rest.components().all(|part| matches!(part, Component::Normal(_)));
        let scene = self.scene.as_ref()?;
        let plain = path.strip_prefix(scene).ok().or((scene == Path::new(".")).then_some(path));
        if let Some(rest) = plain.filter(is_plain) {
            return Some(rest.into());
        }
        // A model that is a link has the place of the link, so only its folder is resolved.
        let real = |folder: &Path| fs::canonicalize(Path::new(".").join(folder)).ok();
        let path =
            if path.is_dir() { real(path)? } else { real(path.parent()?)?.join(path.file_name()?) };
        path.strip_prefix(real(scene)?).ok().map(Path::to_owned)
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
        let named =
            names_of(&name).filter_map(|name| self.by_name.get(&name.to_lowercase())).flatten();
        let matched = self
            .by_pattern
            .iter()
            .filter(|(pattern, _)| names_of(&name).any(|it| pattern.matches(it)));
        let places: BTreeSet<_> = named.chain(matched.map(|(_, place)| place)).collect();
        places
            .into_iter()
            .map(|&place| self.models[place].clone())
            .reduce(|earlier, later| later.over(&earlier))
    }

    /// Whether the models may end with different scales.
    pub fn has_own_scales(&self) -> bool {
        self.models.iter().any(|own| own.view.is_some() || !own.scales().is_empty())
    }
}

/// A model is known by its path or its file's name, with or without the ending.
fn names_of(path: &str) -> impl Iterator<Item = &str> {
    let names = [path, path.rsplit('/').next().unwrap_or(path)];
    let stems = names.map(|name| name.rsplit_once('.').map_or(name, |(stem, _)| stem));
    names.into_iter().chain(stems)
}

/// A team may share the file between Windows and other systems.
fn within(folder: &Path, path: &str) -> Result<PathBuf, String> {
    // TOML reads the `\n` of "out\new" as a line break.
    if path.contains(char::is_control) {
        return Err(format!(
            "the path {path:?} has an escape in it; write a path with / between its folders"
        ));
    }
    let path = folder.join(path.replace('\\', "/"));
    Ok(if path.as_os_str().is_empty() { ".".into() } else { path })
}

fn resolve(span: Range<usize>, mut settings: Settings, folder: &Path) -> Result<Settings, Fault> {
    if settings.scales().len() > 1 {
        return Err((
            Some(span),
            "give only one of `fit`, `pixels-per-unit` and `tile-width`".into(),
        ));
    }
    let within = |path: &str| within(folder, path).map_err(|cause| (Some(span.clone()), cause));
    for attachment in settings.attach.iter_mut().flatten() {
        if let Some((node, file)) = attachment.split_once('=') {
            *attachment = format!("{node}={}", within(file)?.display());
        }
    }
    for path in settings.animations_from.iter_mut().flatten().chain(&mut settings.palette) {
        *path = within(&path.to_string_lossy())?;
    }
    if let Some(view) = settings.view.as_mut().filter(|view| views::is_path(view)) {
        *view = within(view)?.to_string_lossy().into();
    }
    Ok(settings)
}
