//! A progress bar, and Ctrl-C.

use std::{
    process,
    sync::mpsc::{self, RecvTimeoutError},
    thread,
    time::Duration,
};

use indicatif::{ProgressBar, ProgressStyle};

/// The exit status of a program that Ctrl-C has stopped.
pub(crate) const INTERRUPTED: u8 = 130;
const STEPS: u64 = 1000;

/// Shows `fraction` on a terminal until `work` ends.
pub(crate) fn with_bar<T>(fraction: impl Fn() -> f32 + Send, work: impl FnOnce() -> T) -> T {
    let style = ProgressStyle::with_template("{wide_bar} {percent:>3}%, {eta} left");
    let bar = ProgressBar::new(STEPS).with_style(style.unwrap_or(ProgressStyle::default_bar()));
    let (running, ended) = mpsc::channel::<()>();
    thread::scope(|scope| {
        scope.spawn(move || {
            while ended.recv_timeout(Duration::from_millis(100)) == Err(RecvTimeoutError::Timeout) {
                bar.set_position((fraction() * STEPS as f32) as u64);
            }
            bar.finish_and_clear();
        });
        let _running = running;
        work()
    })
}

/// Until `work` ends, Ctrl-C calls `cancel` and does not end the program.
pub(crate) fn with_cancel<T>(cancel: impl Fn() + Send + 'static, work: impl FnOnce() -> T) -> T {
    let (has_ended, is_over) = mpsc::channel();
    // Without a handler Ctrl-C ends the program, which only leaves a hidden folder behind.
    let _ = ctrlc::set_handler(move || match is_over.try_recv() {
        Ok(()) => process::exit(INTERRUPTED.into()),
        Err(_) => cancel(),
    });
    let result = work();
    let _ = has_ended.send(());
    result
}
