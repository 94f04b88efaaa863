//! The examples of the site, as one program. They share one download, and the page names the one
//! to run. `scripts/web` builds it.

#[cfg(target_arch = "wasm32")]
mod examples;

fn main() {
    #[cfg(target_arch = "wasm32")]
    examples::run();
    #[cfg(not(target_arch = "wasm32"))]
    eprintln!("This program is for a browser. Run scripts/web.");
}
