//! A key that moves the sun through a day.

use std::{f32::consts::PI, ops::Range};

use bevy::prelude::*;
use bevy_phigs::prelude::*;

/// The hours at which the sun is high enough to light the ground.
const DAY: Range<f32> = 6.5..17.5;
const HOURS_IN_SECOND: f32 = 2.0;

/// The time of day, which places every `DirectionalLight`. Until it has one, the lights stay as they were spawned.
#[derive(Resource, Default)]
pub struct Hour(pub Option<f32>);

impl Hour {
    /// Holding L moves the sun from the east, which is +x, through the south to the west.
    pub fn plugin(app: &mut App) {
        app.init_resource::<Self>().add_systems(Update, (read_key, place_sun).chain());
    }

    /// Reads the value of a flag.
    ///
    /// # Errors
    /// If it is not an hour of the day.
    pub fn parse(text: &str) -> Result<f32, &'static str> {
        let hour = text.parse().ok().filter(|hour| (DAY.start..=DAY.end).contains(hour));
        hour.ok_or("give a number from 6.5 to 17.5")
    }
}

fn read_key(
    time: Res<Time>,
    keys: Res<ButtonInput<KeyCode>>,
    pause: Res<RigInputPause>,
    mut hour: ResMut<Hour>,
) {
    if keys.pressed(KeyCode::KeyL) && !pause.keyboard {
        let later = hour.0.unwrap_or(14.0) + HOURS_IN_SECOND * time.delta_secs();
        hour.0 = Some(DAY.start + (later - DAY.start).rem_euclid(DAY.end - DAY.start));
    }
}

fn place_sun(hour: Res<Hour>, suns: Query<(&mut DirectionalLight, &mut Transform)>) {
    let Some(angle) = hour.0.map(|hour| (hour - 6.0) / 12.0 * PI) else { return };
    let toward = vec3(angle.cos(), 0.75 * angle.sin(), 0.15 + 0.45 * angle.sin());
    for (mut light, mut pose) in suns {
        if pose.set_if_neq(Transform::default().looking_to(-toward, Vec3::Y)) {
            light.color =
                Color::srgb(1.0, 0.78, 0.56).mix(&Color::srgb(1.0, 0.97, 0.9), angle.sin());
        }
    }
}
