//! The studio in a browser: its view in the address, files from a picker, and drawings as downloads.

use std::path::{Path, PathBuf};

use bevy::{asset::io::embedded::EmbeddedAssetRegistry, prelude::*};
use bevy_phigs::{SvgExported, prelude::*, view_file};
use bevy_phigs_egui::browser::{self, FilePicker};
use phigs_demo::{Shown, Subject, check_gltf_start, page};

use super::{Inside, Status, framing::Start, link, opening::has_extension};

/// The address is written once the view has been still for this many seconds.
const REST: f32 = 0.4;

pub const CHOICES: &str =
    "Choose a .view.ron file, a .glb file, or a .gltf file with its buffers and textures.";

#[derive(Resource, Default, Deref)]
pub struct Picker(FilePicker);

/// The address's fragment, as it was last read or written.
#[derive(Resource, Default)]
struct Address(String);

pub fn plugin(app: &mut App) {
    app.init_resource::<Picker>()
        .init_resource::<Address>()
        .add_systems(First, follow_link)
        .add_systems(Update, open_picked)
        .add_systems(Last, write_link)
        .add_observer(download);
}

fn follow_link(
    mut address: ResMut<Address>,
    mut start: ResMut<Start>,
    mut subjects: MessageWriter<Subject>,
) {
    let link = page::fragment();
    if link == address.0 {
        return;
    }
    if !link.is_empty() {
        let (scene, view) = match link::read(&link) {
            Ok((scene, view)) => (scene, Start::Exact(view)),
            Err(cause) => {
                page::notice(format!("The link is damaged, so this is the default view: {cause}"));
                (Subject::House, Start::default())
            }
        };
        subjects.write(scene);
        *start = view;
    }
    address.0 = link;
}

fn write_link(
    time: Res<Time<Real>>,
    start: Res<Start>,
    shown: If<Res<Shown>>,
    camera: Single<&PhigsCamera, With<Inside>>,
    mut address: ResMut<Address>,
    mut resting: Local<(Option<String>, f32)>,
) {
    let link = link::write(&shown.subject, camera.view()).filter(|_| matches!(*start, Start::Done));
    let seconds = if link == resting.0 { resting.1 + time.delta_secs() } else { 0.0 };
    if let Some(link) = link.as_ref().filter(|link| seconds > REST && **link != address.0) {
        page::set_fragment(link);
        address.0 = page::fragment();
    }
    *resting = (link, seconds);
}

fn open_picked(
    picker: Res<Picker>,
    memory: Res<EmbeddedAssetRegistry>,
    mut subjects: MessageWriter<Subject>,
    mut camera: Single<&mut PhigsCamera, With<Inside>>,
    mut status: ResMut<Status>,
    mut models: Local<Models>,
) {
    let Some(files) = picker.take() else { return };
    status.0 = files.map_err(|error| error.to_string()).and_then(|files| {
        let find = |kinds: &[&str]| {
            let is_one = |name: &str| kinds.iter().any(|kind| has_extension(name.as_ref(), kind));
            files.iter().find(|(name, _)| is_one(name))
        };
        if let Some((name, bytes)) = find(&["glb", "gltf"]) {
            check_gltf_start(bytes).map_err(|cause| format!("{name}: {cause}"))?;
            let name = name.clone();
            subjects.write(Subject::Embedded(models.keep(files, &memory).join(&name)));
            return Ok(format!("Opened {name}."));
        }
        let (name, bytes) = find(&["ron"]).ok_or(CHOICES)?;
        camera.set_view(view_file::parse(bytes).map_err(|error| format!("{name}: {error}"))?);
        Ok(format!("Opened {name}."))
    });
}

/// The files of the last model. Each model has a folder of its own, or Bevy would take it for one
/// that it has loaded already.
#[derive(Default)]
struct Models {
    count: u32,
    kept: Vec<PathBuf>,
}

impl Models {
    /// Returns the folder.
    fn keep(&mut self, files: Vec<(String, Vec<u8>)>, memory: &EmbeddedAssetRegistry) -> PathBuf {
        for path in self.kept.drain(..) {
            memory.remove_asset(&path);
        }
        self.count += 1;
        let folder = Path::new("opened").join(self.count.to_string());
        for (name, bytes) in files {
            let path = folder.join(name);
            memory.insert_asset(path.clone(), &path, bytes);
            self.kept.push(path);
        }
        folder
    }
}

fn download(done: On<SvgExported>, mut status: ResMut<Status>) {
    let svg = done.svg.as_deref().unwrap_or_default();
    status.0 = done.result.as_ref().map_err(ToString::to_string).and_then(|left_out| {
        browser::download("drawing.svg", svg.as_bytes()).map_err(|error| error.to_string())?;
        Ok(format!("Downloaded drawing.svg, and {left_out}."))
    });
}
