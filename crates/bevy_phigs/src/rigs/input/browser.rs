//! A browser's pointer lock. It can be refused or taken back, and Bevy is told of neither.

/// The state of the browser's pointer lock in this frame.
#[derive(Clone, Copy)]
pub(super) struct PointerLock {
    pub is_held: bool,
    /// Whether the browser would grant a request now. A request at any other time logs an error,
    /// and on a phone it throws an exception.
    pub may_ask: bool,
}

#[cfg(not(all(target_arch = "wasm32", target_os = "unknown")))]
pub(super) const fn pointer_lock() -> Option<PointerLock> {
    None
}

#[cfg(all(target_arch = "wasm32", target_os = "unknown"))]
pub(super) fn pointer_lock() -> Option<PointerLock> {
    use web_sys::{js_sys::Reflect, wasm_bindgen::JsValue};

    let get = |object: &JsValue, name: &str| Reflect::get(object, &name.into()).ok();
    let window = web_sys::window()?;
    let document = window.document()?;
    let is_known = get(&document, "exitPointerLock").is_some_and(|exit| exit.is_function());
    let mouse = window.match_media("(any-pointer: fine)").ok().flatten();
    let gesture = get(&window.navigator(), "userActivation")
        .and_then(|activation| get(&activation, "isActive")?.as_bool());
    Some(PointerLock {
        is_held: is_known && document.pointer_lock_element().is_some(),
        may_ask: is_known && mouse.is_none_or(|mouse| mouse.matches()) && gesture != Some(false),
    })
}
