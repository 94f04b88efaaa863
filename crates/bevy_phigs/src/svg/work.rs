//! A long computation, on a thread of its own where there are threads.

use std::{
    io,
    thread::{self, JoinHandle},
};

pub(super) enum Work<T> {
    Running(JoinHandle<T>),
    Done(io::Result<T>),
}

impl<T: Send + 'static> Work<T> {
    pub fn start(compute: impl FnOnce() -> T + Send + 'static) -> Self {
        if cfg!(target_arch = "wasm32") {
            return Self::Done(Ok(compute()));
        }
        // Not Bevy's task pool, which runs on the main thread without `multi_threaded`.
        let thread = thread::Builder::new().spawn(compute);
        thread.map_or_else(|error| Self::Done(Err(error)), Self::Running)
    }

    pub fn is_done(&self) -> bool {
        !matches!(self, Self::Running(thread) if !thread.is_finished())
    }

    pub fn finish(self) -> io::Result<T> {
        match self {
            Self::Running(thread) => {
                thread.join().map_err(|_| io::Error::other("the drawing thread panicked"))
            }
            Self::Done(result) => result,
        }
    }
}
