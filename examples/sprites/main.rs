//! Sprites that walk round a hamlet, under two projections at once.

mod camera;

use bevy::prelude::*;
use bevy_phigs::prelude::*;
use phigs_demo::{
    Flags, Parser, ViewFromFlag, demo_app,
    scenery::{figure, hamlet},
    views,
};

const PEOPLE: [(&str, [u8; 3]); 3] =
    [("Red", [214, 64, 58]), ("Blue", [70, 130, 200]), ("Violet", [150, 96, 190])];

fn main() -> AppExit {
    let flags = Flags::parse();
    let mut views = views::presets(|view| view.with_height(10.0));
    let view = flags
        .pick(&mut views)
        .map_or(ViewSpec::military().with_height(10.0), |index| views[index].1);
    let mut app = demo_app("sprites", "", &flags);
    app.world_mut().spawn((PhigsCamera::new(view), ViewFromFlag));
    app.world_mut()
        .spawn((PhigsCamera::new(ViewSpec::cabinet()), Camera { order: 1, ..default() }));
    app.add_systems(Startup, (hamlet::spawn, spawn))
        .add_systems(Update, (camera::split, stroll))
        .run()
}

fn spawn(mut commands: Commands, assets: Res<AssetServer>) {
    let layout = assets.add(TextureAtlasLayout::from_grid(figure::SIZE, 4, 4, None, None));
    for (name, coat) in PEOPLE {
        let walker = camera::walker(assets.add(figure::sheet(coat, false)), layout.clone());
        let sprite = commands.spawn(walker).id();
        commands
            .spawn((camera::name_tag(name, sprite), TextShadow { offset: Vec2::ONE, ..default() }));
    }
}

fn stroll(time: Res<Time>, mut walkers: Query<&mut Transform, With<WorldSprite>>) {
    for (index, mut walker) in walkers.iter_mut().enumerate() {
        let round = Vec2::from_angle(time.elapsed_secs() * 0.6 + index as f32 * 2.1);
        walker.translation = vec3(0.2 + 1.4 * round.x, 0.03, 0.7 + 1.4 * round.y);
        walker.look_to(vec3(-round.y, 0.0, round.x), Vec3::Y);
    }
}
