//! A progress bar, and Ctrl-C.

use std::{
    io::{IsTerminal, stderr},
    process,
    sync::mpsc::{self, RecvTimeoutError},
    thread,
    time::Duration,
};

use bevy_phigs::phigs_bake::Progress;

const WIDTH: usize = 40;

/// Shows `progress` until `work` ends. Meanwhile Ctrl-C cancels it, which leaves no file half replaced.
pub fn while_running<T>(progress: &Progress, work: impl FnOnce() -> T) -> T {
    let (running, ended) = mpsc::channel::<()>();
    let (has_ended, is_over) = mpsc::channel();
    let stop = progress.clone();
    // Without a handler Ctrl-C ends the program, which only leaves a hidden folder behind.
    let _ = ctrlc::set_handler(move || match is_over.try_recv() {
        Ok(()) => process::exit(130),
        Err(_) => stop.cancel(),
    });
    let result = thread::scope(|scope| {
        scope.spawn(move || {
            let mut shown = 0;
            while ended.recv_timeout(Duration::from_millis(100)) == Err(RecvTimeoutError::Timeout) {
                draw(progress.fraction(), &mut shown);
            }
            draw(progress.fraction(), &mut shown);
            if shown > 0 && stderr().is_terminal() {
                eprintln!();
            }
        });
        let _running = running;
        work()
    });
    let _ = has_ended.send(());
    result
}

/// A terminal gets one line that changes, and a log gets a line for each tenth.
fn draw(fraction: f32, shown: &mut usize) {
    let (percent, is_terminal) = ((fraction * 100.0) as usize, stderr().is_terminal());
    let step = if is_terminal { 1 } else { 10 };
    if percent / step > *shown / step {
        *shown = percent;
        let bar = format!("[{:<WIDTH$}] {percent:>3}%", "#".repeat(percent * WIDTH / 100));
        if is_terminal { eprint!("\r{bar}") } else { eprintln!("{bar}") }
    }
}
