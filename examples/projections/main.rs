//! One scene under nine projections, each a camera with a viewport of its own.

mod camera;

use bevy::prelude::*;
use phigs_demo::{Flags, ViewFromFlag, arguments, demo_app, label, scenery::hamlet, views};

const GRID: [&str; 9] = [
    "isometric",
    "engineering_dimetric",
    "military",
    "cavalier",
    "cabinet",
    "three_quarter",
    "one_point",
    "two_point",
    "three_point",
];

/// The camera that a label names.
#[derive(Component)]
struct LabelOf(Entity);

pub(crate) fn main() -> AppExit {
    let flags: Flags = arguments();
    let mut views = views::presets(|view| views::framed(view, hamlet::BOUNDS));
    views.sort_by_key(|(name, _)| GRID.iter().position(|cell| cell == name).unwrap_or(GRID.len()));
    let picked = flags.pick(&mut views).map(|index| index as u32);

    let mut app = demo_app("projections", "Click: enlarge a view, or go back to the grid", &flags);
    for (index, (name, view)) in (0..).zip(views) {
        if index < 9 || picked == Some(index) {
            let mut camera = app.world_mut().spawn(camera::cell(index, view));
            if picked == Some(index) {
                camera.insert(ViewFromFlag);
            }
            let camera = camera.id();
            app.world_mut()
                .spawn((LabelOf(camera), label(name.replace('_', " "), Node::default())));
        }
    }
    app.insert_resource(camera::Enlarged(picked))
        .add_plugins(camera::plugin)
        .add_systems(Startup, hamlet::spawn)
        .add_systems(
            PostUpdate,
            place_labels
                .before(bevy::ui::UiSystems::Prepare)
                .after(bevy::camera::CameraUpdateSystems),
        )
        .run()
}

fn place_labels(cameras: Query<&Camera>, labels: Query<(&mut Node, &LabelOf)>) {
    for (mut node, LabelOf(camera)) in labels {
        let camera = cameras.get(*camera).ok().filter(|camera| camera.is_active);
        let cell = camera.and_then(Camera::logical_viewport_rect);
        node.display = if cell.is_some() { Display::Flex } else { Display::None };
        let cell = cell.unwrap_or_default().inflate(-6.0);
        (node.left, node.top, node.max_width) = (px(cell.min.x), px(cell.min.y), px(cell.width()));
    }
}
