//! The examples that the site runs, each as a module.

#[path = "../../examples/brawler/main.rs"]
mod brawler;
#[path = "../../examples/house.rs"]
mod house;
#[path = "../../examples/lanterns/main.rs"]
mod lanterns;
#[path = "../../examples/projections/main.rs"]
mod projections;
#[path = "../../examples/strategy/main.rs"]
mod strategy;
#[path = "../../examples/studio/main.rs"]
mod studio;
#[path = "../../examples/tactics/main.rs"]
mod tactics;
#[path = "../../examples/town.rs"]
mod town;
#[path = "../../examples/village/main.rs"]
mod village;

use phigs_demo::{fail, page};

pub fn run() {
    // The browser's own loop takes over, so there is no exit to report.
    let _ = match page::name().unwrap_or_default().as_str() {
        "brawler" => brawler::main(),
        "house" => house::main(),
        "lanterns" => lanterns::main(),
        "projections" => projections::main(),
        "strategy" => strategy::main(),
        "studio" => studio::main(),
        "tactics" => tactics::main(),
        "town" => town::main(),
        "village" => village::main(),
        other => fail(format!("there is no example named '{other}'")),
    };
}
