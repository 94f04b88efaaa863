//! Downloads and a file picker, which stand in for a file system. This exists only in a web build.

use std::{
    io,
    sync::{Arc, Mutex},
};

use js_sys::{Array, Error, Uint8Array};
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::{JsFuture, spawn_local};
use web_sys::{Blob, HtmlAnchorElement, HtmlInputElement, Url};

/// A page has at most 4 GiB, and what is made from a file takes several times its size.
const MAX_MEBIBYTES: f64 = 256.0;

/// Hands the user a file, as a download.
///
/// # Errors
/// If the program does not run in a page.
pub fn download(name: &str, bytes: &[u8]) -> io::Result<()> {
    let link: HtmlAnchorElement = create("a")?;
    let url = Blob::new_with_u8_array_sequence(&Array::of1(&Uint8Array::from(bytes)))
        .and_then(|blob| Url::create_object_url_with_blob(&blob))
        .map_err(thrown)?;
    link.set_href(&url);
    link.set_download(name);
    link.click();
    // Some browsers read it only after the user has said where it goes.
    let free = Closure::once_into_js(move || drop(Url::revoke_object_url(&url)));
    window()?
        .set_timeout_with_callback_and_timeout_and_arguments_0(free.unchecked_ref(), 600_000)
        .map(drop)
        .map_err(thrown)
}

/// Each file's name and contents.
type Files = io::Result<Vec<(String, Vec<u8>)>>;

/// The browser's dialog for opening files. Keep one, open it on a click, and ask it in each frame
/// what the user has chosen.
#[derive(Clone, Debug, Default)]
pub struct FilePicker(Arc<Mutex<Option<Files>>>);

impl FilePicker {
    /// Asks for one file, or with `several` for any number.
    pub fn open(&self, several: bool) {
        let input: HtmlInputElement = match create("input") {
            Ok(input) => input,
            Err(error) => return self.finish(Err(error)),
        };
        input.set_type("file");
        input.set_multiple(several);
        let (picker, source) = (self.clone(), input.clone());
        let on_change = Closure::once_into_js(move || {
            source.set_onchange(None);
            spawn_local(async move { picker.finish(read(&source).await) });
        });
        input.set_onchange(Some(on_change.unchecked_ref()));
        input.click();
    }

    /// The name and the contents of each file, once. It is an error if they cannot be read, or
    /// are over 256 MiB together.
    #[must_use]
    pub fn take(&self) -> Option<io::Result<Vec<(String, Vec<u8>)>>> {
        self.0.lock().ok()?.take()
    }

    fn finish(&self, files: Files) {
        if let Ok(mut slot) = self.0.lock() {
            *slot = Some(files);
        }
    }
}

async fn read(input: &HtmlInputElement) -> Files {
    let (mut files, mut mebibytes) = (Vec::new(), 0.0);
    while let Some(file) = input.files().and_then(|list| list.get(files.len() as u32)) {
        let refuse = |cause| io::Error::other(format!("cannot open {}: {cause}", file.name()));
        mebibytes += file.size() / f64::from(1 << 20);
        if mebibytes > MAX_MEBIBYTES {
            return Err(refuse(format!("a page takes at most {MAX_MEBIBYTES} MiB at once")));
        }
        let buffer = JsFuture::from(file.array_buffer()).await;
        let buffer = buffer.map_err(|error| refuse(thrown(error).to_string()))?;
        files.push((file.name(), Uint8Array::new(&buffer).to_vec()));
    }
    Ok(files)
}

/// The browser answers later, so a refusal goes to `refused`.
pub(crate) fn copy(text: &str, refused: impl FnOnce(io::Error) + 'static) {
    let clipboard = window().map(|window| window.navigator().clipboard());
    let Some(clipboard) = clipboard.ok().filter(|clipboard| !clipboard.is_undefined()) else {
        return refused(io::Error::other("only a page that is served over HTTPS has one"));
    };
    let written = JsFuture::from(clipboard.write_text(text));
    spawn_local(async move {
        if let Err(error) = written.await {
            refused(thrown(error));
        }
    });
}

fn window() -> io::Result<web_sys::Window> {
    web_sys::window().ok_or_else(|| io::Error::other("the program does not run in a page"))
}

fn create<T: JsCast>(tag: &str) -> io::Result<T> {
    let document = window()?.document().ok_or_else(|| io::Error::other("there is no document"))?;
    document.create_element(tag).map(JsCast::unchecked_into).map_err(thrown)
}

fn thrown(value: JsValue) -> io::Error {
    let message = value.dyn_ref::<Error>().and_then(|error| error.message().as_string());
    io::Error::other(message.unwrap_or_else(|| format!("{value:?}")))
}
