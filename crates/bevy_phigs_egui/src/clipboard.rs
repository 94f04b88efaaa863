use arboard::Clipboard;
use bevy::prelude::*;
use bevy_egui::{EguiOutput, egui::OutputCommand};

/// Hands copied text to the system. On X11 it lasts as long as the `Clipboard` does.
pub(crate) fn copy(
    outputs: Query<&EguiOutput, Changed<EguiOutput>>,
    mut clipboard: Local<Option<Clipboard>>,
) {
    for command in outputs.iter().flat_map(|output| &output.platform_output.commands) {
        let OutputCommand::CopyText(text) = command else { continue };
        let opened = clipboard.take().map_or_else(Clipboard::new, Ok);
        if let Err(error) = opened.and_then(|opened| clipboard.insert(opened).set_text(text)) {
            warn!("cannot copy to the clipboard: {error}. The text was:\n{text}");
        }
    }
}
