//! Text over the picture. Bevy's default font has only ASCII.

use bevy::{
    camera::{CameraOutputMode, visibility::RenderLayers},
    prelude::*,
    render::render_resource::BlendState,
};

/// The text at the top left. It is hidden while it is empty.
#[derive(Resource, Default, PartialEq)]
pub struct Caption(pub String);

#[derive(Component)]
pub(crate) struct CaptionLabel;

#[derive(Component)]
struct KeysLabel;

/// A window narrower than this many logical pixels is taken for a phone's.
const NARROW: f32 = 560.0;
const FONT_SIZES: [FontSize; 2] = [FontSize::Px(14.0), FontSize::Px(10.0)];

/// Light text on a dark panel, placed by the edges of `node`.
pub fn label(text: impl Into<String>, node: Node) -> impl Bundle {
    (
        Text::new(text),
        TextFont { font_size: FONT_SIZES[0], ..default() },
        TextColor(Color::srgb(0.96, 0.95, 0.9)),
        BackgroundColor(Color::srgba(0.07, 0.09, 0.13, 0.88)),
        Node {
            position_type: PositionType::Absolute,
            padding: UiRect::axes(px(8), px(5)),
            border_radius: BorderRadius::all(px(5)),
            ..node
        },
        Pickable::IGNORE,
    )
}

pub(crate) fn plugin(keys: &str) -> impl Plugin {
    let keys = keys.to_owned();
    move |app: &mut App| {
        app.init_resource::<Caption>()
            .add_systems(PostUpdate, show_caption.before(bevy::ui::UiSystems::Prepare));
        let world = app.world_mut();
        world.spawn((CaptionLabel, label("", Node { left: px(10), top: px(10), ..default() })));
        if !keys.is_empty() {
            let node = Node { left: px(10), bottom: px(10), max_width: percent(96), ..default() };
            world.spawn((KeysLabel, label(keys.clone(), node)));
        }
        app.add_systems(PreStartup, spawn_overlay).add_systems(Update, fit_a_phone);
    }
}

/// A phone has no keys, and little room for text.
fn fit_a_phone(window: Single<&Window>, labels: Query<(&mut TextFont, &mut Node, Has<KeysLabel>)>) {
    let is_narrow = window.width() < NARROW;
    for (mut font, mut node, lists_keys) in labels {
        if font.font_size == FONT_SIZES[usize::from(!is_narrow)] {
            font.font_size = FONT_SIZES[usize::from(is_narrow)];
            if lists_keys {
                node.display = if is_narrow { Display::None } else { Display::Flex };
            }
        }
    }
}

/// A camera of its own lets the text lie over any number of viewports.
fn spawn_overlay(mut commands: Commands) {
    let camera = Camera {
        order: 100,
        clear_color: ClearColorConfig::Custom(Color::NONE),
        output_mode: CameraOutputMode::Write {
            blend_state: Some(BlendState::PREMULTIPLIED_ALPHA_BLENDING),
            clear_color: ClearColorConfig::None,
        },
        ..default()
    };
    commands.spawn((Camera2d, camera, Msaa::Off, RenderLayers::none(), IsDefaultUiCamera));
}

pub(crate) fn show_caption(
    caption: Res<Caption>,
    label: Single<(&mut Text, &mut Visibility), With<CaptionLabel>>,
) {
    if caption.is_changed() {
        let (mut text, mut visibility) = label.into_inner();
        text.0.clone_from(&caption.0);
        *visibility = if text.0.is_empty() { Visibility::Hidden } else { Visibility::Inherited };
    }
}

pub(crate) fn hide_text(mut overlay: Single<&mut Camera, With<IsDefaultUiCamera>>) {
    overlay.is_active = false;
}
