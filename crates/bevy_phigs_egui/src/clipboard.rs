//! Handing copied text to the system.

use std::fmt::Display;

use bevy::prelude::*;
use bevy_egui::{EguiOutput, egui::OutputCommand};

type Outputs<'w, 's> = Query<'w, 's, &'static EguiOutput, Changed<EguiOutput>>;

/// On X11 the text lasts as long as the `Clipboard` does.
#[cfg(not(target_arch = "wasm32"))]
pub(crate) fn copy(outputs: Outputs, mut clipboard: Local<Option<arboard::Clipboard>>) {
    for text in copied(&outputs) {
        let opened = clipboard.take().map_or_else(arboard::Clipboard::new, Ok);
        if let Err(error) = opened.and_then(|opened| clipboard.insert(opened).set_text(text)) {
            report(error, text);
        }
    }
}

#[cfg(target_arch = "wasm32")]
pub(crate) fn copy(outputs: Outputs) {
    for text in copied(&outputs) {
        let kept = text.clone();
        crate::browser::copy(text, move |error| report(error, &kept));
    }
}

fn copied<'a>(outputs: &'a Outputs) -> impl Iterator<Item = &'a String> {
    let commands = outputs.iter().flat_map(|output| &output.platform_output.commands);
    commands.filter_map(|command| match command {
        OutputCommand::CopyText(text) => Some(text),
        _ => None,
    })
}

fn report(error: impl Display, text: &str) {
    warn!("cannot copy to the clipboard: {error}. The text was:\n{text}");
}
