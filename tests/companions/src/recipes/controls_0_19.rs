fn add_controls(mut camera: EntityCommands) {
    let actions = actions!(Controls[
        (Action::<Move>::new(), Bindings::spawn((Cardinal::wasd_keys(), Axial::left_stick()))),
        (Action::<Look>::new(), bindings![Binding::mouse_motion()]),
        (Action::<Zoom>::new(), bindings![Binding::mouse_wheel()]),
    ]);
    camera.insert((Controls, actions));
}
