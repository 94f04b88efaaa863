//! `phigs bake` with its defaults, beside Blender's command line. It needs `blender`, `xvfb-run` and GNU
//! `time`. Give `character`, `kit` or `growth` to run only that, and `workbench`, `cycles` or `eevee`
//! to try only that engine.

mod models;

use std::{
    env, fs,
    path::{Path, PathBuf},
    process::Command,
    time::Instant,
};

const SCRIPT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/blender.py");
const ENGINES: [&str; 3] = ["BLENDER_WORKBENCH", "CYCLES", "BLENDER_EEVEE"];
const DIRECTIONS: usize = 8;

/// What a whole process took.
struct Cost {
    seconds: f64,
    /// How many cores it kept busy.
    cores: f64,
    megabytes: f64,
    output: String,
}

/// The run with the median time. Each starts with no folder `out`.
fn measure(runs: usize, program: &str, arguments: &[&str], out: &Path) -> Cost {
    let run = |_| {
        let _ = fs::remove_dir_all(out);
        let mut command = Command::new("time");
        command.args(["--format", "\n%U %S %M", program]).args(arguments).arg(out);
        let start = Instant::now();
        let result = command.output().expect("GNU time must be installed");
        let (seconds, errors) =
            (start.elapsed().as_secs_f64(), String::from_utf8_lossy(&result.stderr));
        assert!(result.status.success(), "{command:?} failed: {errors}");
        let figures =
            errors.lines().last().unwrap().split(' ').map(|figure| figure.parse::<f64>().unwrap());
        let [user, system, kilobytes] = figures.collect::<Vec<_>>()[..] else { panic!("{errors}") };
        let output = String::from_utf8_lossy(&result.stdout).into();
        Cost { seconds, cores: (user + system) / seconds, megabytes: kilobytes / 1000.0, output }
    };
    let mut costs: Vec<_> = (0..runs).map(run).collect();
    costs.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
    costs.swap_remove(runs / 2)
}

fn bake(runs: usize, scene: &str, out: &Path) -> Cost {
    measure(runs, env!("CARGO_BIN_EXE_phigs"), &["bake", scene, "--rate", "24", "--out"], out)
}

/// Writes models into a new folder, and returns its path.
fn write(folder: PathBuf, models: impl Iterator<Item = Vec<u8>>) -> String {
    fs::create_dir_all(&folder).unwrap();
    for (number, model) in models.enumerate() {
        fs::write(folder.join(format!("{number}.glb")), model).unwrap();
    }
    folder.to_str().unwrap().into()
}

/// Prints a row for each engine. `middle` is the height that Blender's camera looks at.
fn compare(name: &str, scene: &str, steps: usize, middle: f32, engines: &[&str], out: &Path) {
    let ours = bake(9, scene, &out.join(name));
    let scale = ours.output.split("The scale is ").nth(1).and_then(|rest| rest.split(' ').next());
    let units_across = 128.0 / scale.unwrap().parse::<f32>().unwrap();
    let (models, numbers) =
        (fs::read_dir(scene).unwrap().count(), [units_across, middle, steps as f32]);
    let numbers = numbers.map(|number| number.to_string());
    for engine in engines {
        let mut arguments =
            vec!["--auto-servernum", "blender", "--background", "--factory-startup"];
        arguments.extend(["--python-exit-code", "1", "--python", SCRIPT, "--", scene, engine]);
        arguments.extend(numbers.iter().map(String::as_str));
        let folder = out.join(format!("{name} {engine}"));
        let theirs =
            measure(if models == 1 { 3 } else { 1 }, "xvfb-run", &arguments, &folder).seconds;
        assert_eq!(fs::read_dir(folder).unwrap().count(), models * DIRECTIONS * steps);
        let Cost { seconds, cores, .. } = ours;
        println!(
            "| {name} | {engine} | {theirs:.1} | {seconds:.3} | {:.1} | {cores:.2} |",
            theirs / seconds
        );
    }
}

/// Prints how the time grows with the layers of one model, and with the tables of a `phigs.toml`.
fn options_growth(out: &Path, texture: &[u8], kit: impl Fn(u64) -> String) {
    let seconds = |flags: &[&str]| {
        let arguments = [&["bake"], flags, &["--out"]].concat();
        measure(3, env!("CARGO_BIN_EXE_phigs"), &arguments, &out.join("growth")).seconds
    };
    let [few, many] = [40, 400].map(|count| {
        let model = [models::row_of_parts(count, texture)].into_iter();
        let scene = write(out.join(format!("{count} layers")), model);
        seconds(&[&scene, "--layer", "part*", "--pixels-per-unit", "16"])
    });
    println!("400 layers to 40: {:.1}× the time", many / few);
    let [few, many] = [200, 2000].map(|count| {
        let tables = (0..count).map(|name| format!("[models.{name}]\ndirections = 1\n"));
        let path = format!("{}/phigs.toml", kit(count));
        fs::write(&path, format!("version = 1\n{}", String::from_iter(tables))).unwrap();
        let taken = seconds(&["--options", &path]);
        fs::remove_file(path).unwrap();
        taken
    });
    println!("2000 tables to 200: {:.1}× the time", many / few);
}

fn main() {
    let words: Vec<_> = env::args().skip(1).map(|word| word.to_uppercase()).collect();
    let chosen = |all: [&'static str; 3]| {
        let named = all.into_iter().filter(|name| words.iter().any(|word| name.contains(word)));
        Some(Vec::from_iter(named)).filter(|named| !named.is_empty()).unwrap_or(all.into())
    };
    let (scratch, texture, engines) =
        (tempfile::tempdir().unwrap(), models::texture(), chosen(ENGINES));
    let out = env::var_os("PHIGS_PICTURES").map_or(scratch.path().into(), PathBuf::from);
    let kit = |count: u64| {
        write(
            out.join(format!("{count} props")),
            (0..count).map(|seed| models::prop(seed, &texture)),
        )
    };

    println!("| case | engine | Blender, s | phigs, s | times faster | cores busy |");
    println!("| --- | --- | --- | --- | --- | --- |");
    for case in chosen(["CHARACTER", "KIT", "GROWTH"]) {
        match case {
            "CHARACTER" => {
                let scene = write(out.join("figure"), [models::character(&texture)].into_iter());
                compare("character", &scene, 24, 1.0, &engines, &out);
            }
            "KIT" => compare("kit", &kit(200), 1, 0.5, &engines, &out),
            _ => {
                let costs =
                    [20, 200, 2000].map(|count| (count, bake(3, &kit(count), &out.join("growth"))));
                for [(few, small), (many, large)] in costs.array_windows() {
                    let (time, memory) =
                        (large.seconds / small.seconds, large.megabytes / small.megabytes);
                    let most = large.megabytes;
                    println!(
                        "{many} models to {few}: {time:.1}× the time, {memory:.2}× the memory, to {most:.0} MB"
                    );
                }
                options_growth(&out, &texture, kit);
            }
        }
    }
}
