//! The studio in a browser: its view in the address, files from a picker, and drawings as downloads.

use bevy::prelude::*;
use bevy_phigs::{SvgExported, prelude::*, view_file};
use bevy_phigs_egui::browser::{self, FilePicker};
use phigs_demo::{Shown, Subject, page};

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
    mut subjects: MessageWriter<Subject>,
    mut camera: Single<&mut PhigsCamera, With<Inside>>,
    mut status: ResMut<Status>,
) {
    let Some(files) = picker.take() else { return };
    status.0 = files.map_err(|error| error.to_string()).and_then(|files| {
        let find = |kinds: &[&str]| {
            let is_one = |name: &str| kinds.iter().any(|kind| has_extension(name.as_ref(), kind));
            files.iter().find(|(name, _)| is_one(name))
        };
        if let Some((name, _)) = find(&["glb", "gltf"]) {
            let name = name.clone();
            subjects.write(Subject::Picked(name.clone(), files.into()));
            return Ok(format!("Opened {name}."));
        }
        let (name, bytes) = find(&["ron"]).ok_or(CHOICES)?;
        camera.set_view(view_file::parse(bytes).map_err(|error| format!("{name}: {error}"))?);
        Ok(format!("Opened {name}."))
    });
}

fn download(done: On<SvgExported>, mut status: ResMut<Status>) {
    let svg = done.svg.as_deref().unwrap_or_default();
    status.0 = done.result.as_ref().map_err(ToString::to_string).and_then(|left_out| {
        browser::download("drawing.svg", svg.as_bytes()).map_err(|error| error.to_string())?;
        Ok(format!("Downloaded drawing.svg, and {left_out}."))
    });
}
