fn add_controls(mut camera: EntityCommands) {
    camera.apply_scene(bsn! {
        Controls
        Actions<Controls> [
            Action::<Move>::new()
            Bindings [{preset::cardinal::wasd_keys()} -- {preset::axial::left_stick()}]
            --
            Action::<Look>::new() Bindings [Binding::mouse_motion()]
            --
            Action::<Zoom>::new() Bindings [Binding::mouse_wheel()]
        ]
    });
}
