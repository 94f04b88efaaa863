//! The web page that an example runs in. Only a web build has this.

use std::fmt::Display;

use wasm_bindgen::prelude::*;
use web_sys::UrlSearchParams;

#[wasm_bindgen]
extern "C" {
    /// `web/site/page.js` has it.
    #[wasm_bindgen(js_name = showNotice)]
    fn show_notice(text: &str);
}

/// Shows a message over the picture, as plain text. A long one is cut short.
pub fn notice(message: impl Display) {
    let mut text = message.to_string();
    if let Some((end, _)) = text.char_indices().nth(600) {
        text.replace_range(end.., "…");
    }
    show_notice(&text);
}

/// The page's file name, without `.html`.
pub fn name() -> Option<String> {
    web_sys::window()?.document()?.body()?.get_attribute("data-example")
}

/// What follows `#` in the address.
pub fn fragment() -> String {
    let hash = web_sys::window().and_then(|window| window.location().hash().ok());
    hash.unwrap_or_default().trim_start_matches('#').into()
}

/// Changes the address, and leaves the browser's history as long as it was.
pub fn set_fragment(text: &str) {
    if let Some(history) = web_sys::window().and_then(|window| window.history().ok()) {
        // A browser refuses when this comes too often, and the next change makes up for it.
        let _ = history.replace_state_with_url(&JsValue::NULL, "", Some(&format!("#{text}")));
    }
}

/// The address's `?view=NAME&plain`, as a command line. Other flags mean nothing in a page.
pub(crate) fn arguments() -> Vec<String> {
    let query = web_sys::window()
        .and_then(|window| UrlSearchParams::new_with_str(&window.location().search().ok()?).ok());
    let get = |name| query.as_ref()?.get(name);
    let flags =
        [get("view").map(|name| format!("--view={name}")), get("plain").map(|_| "--plain".into())];
    ["example".into()].into_iter().chain(flags.into_iter().flatten()).collect()
}
