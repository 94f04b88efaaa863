//! The five views, and the rigs that go with them.

use bevy::prelude::*;
use bevy_phigs::prelude::*;
use phigs_demo::{ViewFromFlag, views::NamedViews};

use crate::rules::{Player, Rules};

pub const DIGITS: [KeyCode; 5] =
    [KeyCode::Digit1, KeyCode::Digit2, KeyCode::Digit3, KeyCode::Digit4, KeyCode::Digit5];
const FIRST_PERSON: usize = 4;
const EYES: Vec3 = vec3(0.0, 1.3, 0.0);

#[derive(Resource)]
pub struct Views {
    pub all: NamedViews,
    pub current: usize,
}

pub fn views() -> NamedViews {
    let north = ViewSpec::look_at(Vec3::Z * 3.0, Vec3::ZERO, Vec3::Y, Fov::Vertical(1.1), 1.0);
    [
        ("three_quarter", ViewSpec::three_quarter().with_height(16.0)),
        ("cabinet", ViewSpec::cabinet().with_height(10.0)),
        ("military", ViewSpec::military().with_height(16.0)),
        // From the north-west, so that it shows the sides that the others hide.
        ("isometric", ViewSpec::isometric_from(vec3(-1.0, 1.0, -1.0)).with_height(13.0)),
        ("first_person", north),
    ]
    .map(|(name, view)| (name.to_owned(), view))
    .into()
}

pub fn plugin(app: &mut App) {
    app.world_mut().spawn((
        PhigsCamera::default(),
        RigBindings::default(),
        Shake::default(),
        ViewFromFlag,
    ));
    let systems = (choose, switch.run_if(resource_changed::<Views>), ride);
    app.add_systems(Update, systems.chain().after(Rules));
}

fn choose(keys: Res<ButtonInput<KeyCode>>, mut views: ResMut<Views>) {
    let next = keys.just_pressed(KeyCode::Tab).then(|| (views.current + 1) % views.all.len());
    let chosen = DIGITS.iter().position(|&key| keys.just_pressed(key)).or(next);
    if let Some(index) = chosen.filter(|&index| index != views.current) {
        views.current = index;
    }
}

fn switch(
    mut commands: Commands,
    views: Res<Views>,
    camera: Single<(Entity, &mut PhigsCamera, &PhigsView)>,
    player: Single<Entity, With<Player>>,
) {
    let (camera, mut phigs, shown) = camera.into_inner();
    let mut camera = commands.entity(camera);
    let mut view = views.all[views.current].1;
    if views.current == FIRST_PERSON {
        // Face the way that was up the screen.
        let ahead =
            shown.ground_direction(Vec2::Y).filter(|_| !views.is_added()).unwrap_or(Dir3::NEG_Z);
        view = view.with_vpn(-*ahead);
        camera.remove::<Follow>().insert(FirstPerson::default().with_speed(0.0));
    } else {
        camera
            .remove::<FirstPerson>()
            .insert(Follow::new(*player).with_aim(EYES / 2.0).with_damping(0.15));
    }
    phigs.set_view(view);
    if !views.is_added() {
        camera.insert(Blend::new(0.7));
    }
}

/// In first person the rig only looks round. The eye goes where the rules put the player.
fn ride(
    mut camera: Single<&mut PhigsCamera, With<FirstPerson>>,
    player: Single<&Transform, With<Player>>,
) {
    camera.edit(|view| view.with_prp_at(player.translation + EYES));
}
