use bevy_enhanced_input::prelude::*;

#[derive(Component, Clone, Default)]
#[require(RigIntent)]
struct Controls;

#[derive(InputAction)]
#[action_output(Vec2)]
struct Move;

#[derive(InputAction)]
#[action_output(Vec2)]
struct Look;

#[derive(InputAction)]
#[action_output(Vec2)]
struct Zoom;

fn plugin(app: &mut App) {
    app.add_plugins(EnhancedInputPlugin).add_input_context::<Controls>();
    app.add_observer(steer::<Move>(|intent, keys| intent.movement += vec3(keys.x, 0.0, -keys.y)))
        .add_observer(steer::<Look>(|intent, pixels| intent.look += pixels * vec2(0.002, -0.002)))
        .add_observer(steer::<Zoom>(|intent, notches| intent.zoom += notches.y * 0.25));
}

fn steer<A: InputAction<Output = Vec2>>(
    write: fn(&mut RigIntent, Vec2),
) -> impl Fn(On<Fire<A>>, Query<&mut RigIntent>) {
    move |action, mut intents| {
        if let Ok(mut intent) = intents.get_mut(action.context) {
            write(&mut intent, action.value);
        }
    }
}
