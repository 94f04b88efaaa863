//! The plugin's cost, as ratios to Bevy's stock camera in the same run. Give `actors`, `code_maps`, `frame`,
//! `loading`, `looks`, `many`, `maps`, `pixel_art`, `shots`, `sprites`, `storeys` or `towns` to run only that part, and then any words to run
//! only the cases that have one. `device` prints only the name of the device.

mod actors;
mod code_maps;
mod frame;
mod loading;
mod looks;
mod many;
mod maps;
mod pixel_art;
mod shots;
mod sprites;
mod storeys;
mod towns;

use std::{env, time::Instant};

use bevy::{prelude::*, render::renderer::RenderAdapterInfo};
use bevy_phigs::prelude::*;
use phigs_demo::Offscreen;

fn main() {
    if let Some(map) = env::var_os(maps::LOAD) {
        return maps::load_alone(map.as_ref());
    } else if env::var_os(code_maps::MAKE).is_some() {
        return code_maps::make_alone();
    }
    let wanted = |name| words().next().is_none_or(|part| part == name);
    if wanted("device") {
        let offscreen = app(UVec2::ONE, false);
        let device = offscreen.app.world().resource::<RenderAdapterInfo>();
        println!(
            "{} ({:?}), with {} {}",
            device.name, device.device_type, device.driver, device.driver_info
        );
        if words().next().is_some() {
            return;
        }
    }
    println!("| case | stock, ms | bevy_phigs, ms | ratio | quartiles | target |");
    println!("| --- | --- | --- | --- | --- | --- |");
    if wanted("many") {
        many::run();
    }
    if wanted("shots") {
        shots::run();
    }
    if wanted("looks") {
        looks::run();
    }
    if wanted("storeys") {
        storeys::run();
    }
    if wanted("actors") {
        actors::run();
    }
    if wanted("sprites") {
        sprites::run();
    }
    if wanted("maps") {
        maps::run();
    }
    if wanted("code_maps") {
        code_maps::run();
    }
    if wanted("towns") {
        towns::run();
    }
    if wanted("loading") {
        loading::run();
    }
    if wanted("pixel_art") {
        pixel_art::run();
    }
    if wanted("frame") {
        frame::run();
    }
}

fn words() -> impl Iterator<Item = String> {
    env::args().skip(1).filter(|word| !word.starts_with('-'))
}

fn is_wanted(case: &str) -> bool {
    words().count() < 2 || words().skip(1).any(|word| case.contains(&word))
}

/// The stock side has no plugin at all.
fn app(size: UVec2, with_plugin: bool) -> Offscreen {
    let mut app = Offscreen::app(size, false);
    if with_plugin {
        app.add_plugins(PhigsPlugin);
    }
    Offscreen::start(app)
}

/// Times the two in turn, so that the machine's moods hit both, and prints the median of the
/// pairs' ratios.
fn compare(
    case: &str,
    target: f64,
    pairs: usize,
    mut apps: [Offscreen; 2],
    step: fn(&mut Offscreen),
) -> [Offscreen; 2] {
    if !is_wanted(case) {
        return apps;
    }
    let mut time = |side: usize| {
        let start = Instant::now();
        step(&mut apps[side]);
        start.elapsed().as_secs_f64() * 1000.0
    };
    let mut pair = |round: usize| {
        let mut times = [0.0; 2];
        for side in [round % 2, 1 - round % 2] {
            times[side] = time(side);
        }
        times
    };
    let warm_up = 10;
    let samples: Vec<[f64; 2]> = (0..warm_up + pairs).map(&mut pair).collect();
    let quartiles = |of: fn(&[f64; 2]) -> f64| {
        let mut values: Vec<f64> = samples[warm_up..].iter().map(of).collect();
        values.sort_by(f64::total_cmp);
        [1, 2, 3].map(|quarter| values[pairs * quarter / 4])
    };
    let [low, ratio, high] = quartiles(|[a, b]| b / a);
    let (a, b) = (quartiles(|times| times[0])[1], quartiles(|times| times[1])[1]);
    let verdict = if ratio <= target { "" } else { ", missed" };
    println!(
        "| {case} | {a:.3} | {b:.3} | {ratio:.3} | {low:.2} to {high:.2} | {target}{verdict} |"
    );
    apps
}
