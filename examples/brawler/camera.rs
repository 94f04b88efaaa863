//! One camera that lives through every state. It follows the hero down the street, and has a shot for the yard
//! and one for his eyes.

use bevy::{input::common_conditions::input_just_pressed, prelude::*};
use bevy_phigs::prelude::*;

use super::{
    fights::Progress,
    hero::{self, EYES, Hero},
    level::{STREET_ENDS, YARD},
    states::{Play, Screen},
};

#[derive(Resource)]
pub struct StreetView(pub ViewSpec);

impl Default for StreetView {
    fn default() -> Self {
        Self(ViewSpec::cabinet().with_size(vec2(14.0, 9.5)))
    }
}

pub fn plugin(app: &mut App) {
    let rigs = (RigBindings::default(), Shake::default(), SeeThrough::default());
    app.world_mut().spawn((PhigsCamera::default(), rigs));
    let switch_eyes = switch_eyes.run_if(input_just_pressed(KeyCode::KeyV));
    app.init_resource::<StreetView>()
        .add_systems(OnEnter(Screen::Title), show_title)
        .add_systems(OnEnter(Screen::Game), follow_hero.after(hero::spawn))
        .add_systems(Update, (lock_for_fights, switch_eyes).run_if(in_state(Play::Running)));
}

fn show_title(
    mut commands: Commands,
    camera: Single<Entity, With<PhigsCamera>>,
    view: Res<StreetView>,
) {
    let shop = PhigsCamera::new(view.0.centered_on(vec3(2.0, 2.6, 0.0)));
    commands.entity(*camera).remove::<Follow>().insert(shop);
}

fn follow_hero(
    mut commands: Commands,
    (camera, hero): (Single<Entity, With<PhigsCamera>>, Single<Entity, With<Hero>>),
    view: Res<StreetView>,
) {
    let follow = Follow::new(*hero)
        .with_framing(vec2(-0.1, -0.27))
        .with_damping(0.15)
        .with_lane(Vec3::ZERO, Dir3::X)
        .with_height_damping(f32::INFINITY)
        .with_scroll_x(ScrollLimit::between(STREET_ENDS[0], STREET_ENDS[1]).forward_only());
    commands.entity(*camera).insert((PhigsCamera::new(view.0), follow));

    let middle = vec3(YARD.center().x, 1.0, YARD.center().y);
    let yard =
        Shot::new(ViewSpec::three_quarter().with_size(YARD.size() + 4.5).centered_on(middle));
    commands.spawn((yard, Zone::new(*hero, YARD), DespawnOnExit(Screen::Game)));

    let eyes = ViewSpec::look_at(Vec3::Z, Vec3::ZERO, Vec3::Y, Fov::Vertical(1.2), 1.0);
    let eyes = Shot::new(eyes).with_priority(1).lowered();
    let riding = FirstPerson::riding(*hero, EYES).with_turning(true);
    commands.spawn((eyes, riding, DespawnOnExit(Screen::Game)));
}

fn lock_for_fights(progress: Res<Progress>, mut follow: Single<&mut Follow>) {
    follow.set_locked(progress.is_fighting());
}

fn switch_eyes(mut eyes: Single<&mut Shot, With<FirstPerson>>) {
    if eyes.is_raised() { eyes.lower() } else { eyes.raise() }
}
