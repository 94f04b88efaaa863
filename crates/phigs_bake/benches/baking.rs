//! 8 directions of 24 frames at 128 pixels, beside Blender's command line. Blender needs `xvfb-run`.

use std::{
    env, fs,
    path::Path,
    process::{Command, Stdio},
    time::Instant,
};

use phigs_bake::{Bake, Scale};
use phigs_view::ViewSpec;

const ROBOT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/robot.glb");
const SCRIPT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/blender.py");
const FRAMES: usize = 8 * 24;

/// The median time of a whole process, in seconds.
fn time(runs: usize, command: &mut Command) -> f64 {
    let run = |_| {
        let start = Instant::now();
        let status = command.stdout(Stdio::null()).stderr(Stdio::null()).status();
        assert!(status.is_ok_and(|status| status.success()), "{command:?} failed");
        start.elapsed().as_secs_f64()
    };
    let mut times: Vec<_> = (0..runs).map(run).collect();
    times.sort_by(f64::total_cmp);
    times[runs / 2]
}

fn bake(out: &Path) -> f32 {
    let bake = Bake::new(ViewSpec::isometric()).with_directions(8).with_rate(24.0);
    let bake = bake.with_animations(["walk"]).with_scale(Scale::Fit(128));
    bake.run(ROBOT, out).unwrap().pixels_per_unit
}

fn main() {
    let words: Vec<_> = env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    if let [command, out] = &words[..]
        && command == "bake"
    {
        bake(out.as_ref());
        return;
    }
    let scratch = tempfile::tempdir().unwrap();
    let out = env::var_os("PHIGS_PICTURES").map_or(scratch.path().into(), std::path::PathBuf::from);
    let units_across = 128.0 / bake(&out);
    let ours = time(9, Command::new(env::current_exe().unwrap()).arg("bake").arg(&out));

    println!("| engine | Blender, s | phigs_bake, s | times faster |");
    println!("| --- | --- | --- | --- |");
    for engine in ["BLENDER_WORKBENCH", "CYCLES", "BLENDER_EEVEE"] {
        if !(words.is_empty() || words.iter().any(|word| engine.contains(&word.to_uppercase()))) {
            continue;
        }
        let folder = out.join(engine);
        let mut blender = Command::new("xvfb-run");
        blender.args(["--auto-servernum", "blender", "--background", "--factory-startup"]);
        blender.args(["--python-exit-code", "1", "--python", SCRIPT, "--", ROBOT, engine]);
        blender.arg(units_across.to_string()).arg(&folder);
        let theirs = time(3, &mut blender);
        assert_eq!(fs::read_dir(folder).unwrap().count(), FRAMES);
        println!("| {engine} | {theirs:.1} | {ours:.3} | {:.0} |", theirs / ours);
    }
}
