//! Someone who finds widgets by their text.

use bevy::prelude::*;
use bevy_phigs::prelude::*;
use bevy_phigs_egui::{
    bevy_egui::egui::{self, Event, Key, Modifiers, OutputCommand, PointerButton, Pos2, Shape},
    inspector_ui,
};

pub struct User {
    pub app: App,
    pub camera: Entity,
    context: egui::Context,
    /// Every text on screen, in the order drawn.
    texts: Vec<(String, egui::Rect)>,
    pub copied: Option<String>,
}

impl User {
    pub fn new(view: ViewSpec) -> Self {
        let mut app = App::new();
        app.add_plugins((MinimalPlugins, TransformPlugin, PhigsPlugin));
        let camera = app.world_mut().spawn((Name::new("Main"), PhigsCamera::new(view))).id();
        let mut user = Self { app, camera, context: default(), texts: Vec::new(), copied: None };
        user.send([]);
        user
    }

    /// One frame for each event, and a few for egui to settle.
    pub fn send(&mut self, events: impl IntoIterator<Item = Event>) {
        for events in events.into_iter().map(|event| vec![event]).chain([vec![], vec![], vec![]]) {
            let screen_rect =
                Some(egui::Rect::from_min_size(Pos2::ZERO, egui::vec2(400.0, 2000.0)));
            let input = egui::RawInput { events, screen_rect, predicted_dt: 0.1, ..default() };
            let mut output =
                self.context.run_ui(input, |ui| inspector_ui(ui, self.app.world_mut()));
            output.textures_delta.clear();
            self.app.update();
            self.texts.clear();
            output.shapes.iter().for_each(|clipped| collect(&clipped.shape, &mut self.texts));
            for command in output.platform_output.commands {
                if let OutputCommand::CopyText(text) = command {
                    self.copied = Some(text);
                }
            }
        }
    }

    pub fn sees(&self, text: &str) -> bool {
        self.texts.iter().any(|(shown, _)| shown.contains(text))
    }

    /// The text that starts so, or the one `offset` places from it.
    #[track_caller]
    pub fn find(&self, text: &str, offset: isize) -> egui::Rect {
        let found = self.texts.iter().position(|(shown, _)| shown.starts_with(text));
        let index = found.unwrap_or_else(|| panic!("there is no '{text}' among {:#?}", self.texts));
        self.texts[index.strict_add_signed(offset)].1
    }

    pub fn drag(&mut self, path: &[Pos2]) {
        let button = |pos, pressed| Event::PointerButton {
            pos,
            button: PointerButton::Primary,
            pressed,
            modifiers: default(),
        };
        let moves = path[1..].iter().map(|&at| Event::PointerMoved(at));
        let start = [Event::PointerMoved(path[0]), button(path[0], true)];
        self.send(
            start
                .into_iter()
                .chain(moves)
                .chain([button(path[path.len() - 1], false), Event::PointerGone]),
        );
    }

    #[track_caller]
    pub fn click(&mut self, text: &str) {
        self.drag(&[self.find(text, 0).center()]);
    }

    /// Replaces the contents of the field `offset` places from a text.
    #[track_caller]
    pub fn enter(&mut self, label: &str, offset: isize, text: &str) {
        self.drag(&[self.find(label, offset).center()]);
        let key = |key, modifiers| Event::Key {
            key,
            physical_key: None,
            pressed: true,
            repeat: false,
            modifiers,
        };
        let typed = text.chars().map(|character| Event::Text(character.into()));
        self.send(
            [key(Key::A, Modifiers::COMMAND)]
                .into_iter()
                .chain(typed)
                .chain([key(Key::Enter, default())]),
        );
    }

    pub fn get<C: Component>(&self) -> &C {
        self.app.world().get(self.camera).unwrap()
    }

    pub fn view(&self) -> ViewSpec {
        self.get::<PhigsCamera>().view()
    }
}

fn collect(shape: &Shape, texts: &mut Vec<(String, egui::Rect)>) {
    match shape {
        Shape::Text(text) if !text.galley.text().is_empty() => {
            texts.push((text.galley.text().into(), text.visual_bounding_rect()))
        }
        Shape::Vec(shapes) => shapes.iter().for_each(|shape| collect(shape, texts)),
        _ => {}
    }
}
