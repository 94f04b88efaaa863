//! What `bevy_ui` has under the pointer.
//!
//! Bevy's picking counts every node, even the invisible root that most games lay their UI out in, so
//! it would leave the camera nothing. A node counts here if the player can see it or use it.

#![allow(deprecated, reason = "`Interaction` still works in Bevy 0.20, and games use it")]

use bevy::{
    camera::RenderTarget,
    ecs::{query::QueryData, system::SystemParam},
    math::Affine2,
    picking::hover::Hovered,
    prelude::*,
    ui::{FocusPolicy, UiStack, VisualBox},
};

use super::{
    cameras::{CameraFilter, InputCamera, InputCameras},
    pointer_target::{PointerTarget, UiHit},
};
use crate::version::UiClips;

#[derive(QueryData)]
struct Widget {
    node: &'static Node,
    layout: &'static ComputedNode,
    place: &'static UiGlobalTransform,
    visibility: &'static InheritedVisibility,
    camera: &'static ComputedUiTargetCamera,
    background: Option<&'static BackgroundColor>,
    gradient: Has<BackgroundGradient>,
    image: Option<&'static ImageNode>,
    viewport: Option<&'static ViewportNode>,
    focus: Option<&'static FocusPolicy>,
    interactive: Has<Interaction>,
    hoverable: Has<Hovered>,
    pickable: Option<&'static Pickable>,
}

#[derive(SystemParam)]
pub(super) struct Nodes<'w, 's> {
    stack: Option<Res<'w, UiStack>>,
    widgets: Query<'w, 's, Widget>,
    interactions: Query<'w, 's, (&'static Interaction, Option<&'static Pickable>)>,
    clips: UiClips<'w, 's>,
    targets: Query<'w, 's, &'static RenderTarget>,
    images: Option<Res<'w, Assets<Image>>>,
    layouts: Option<Res<'w, Assets<TextureAtlasLayout>>>,
}

impl Nodes<'_, '_> {
    /// The topmost node that takes the pointer `at` a position in `window`, in logical pixels.
    pub fn ui_hit(
        &self,
        inputs: &InputCameras,
        window: Entity,
        scale: f32,
        at: Vec2,
        mouse: bool,
        wanted: CameraFilter,
    ) -> UiHit {
        let from_the_top = self.stack.iter().flat_map(|stack| stack.uinodes.iter().rev());
        for (&entity, widget) in from_the_top.filter_map(|e| Some((e, self.widgets.get(*e).ok()?)))
        {
            let Some(input) = widget.camera.get().and_then(|camera| inputs.of(camera)) else {
                continue;
            };
            let Some(viewport) = input.viewport.filter(|_| input.window == Some(window)) else {
                continue;
            };
            let ui_from_window =
                Affine2::from_scale(Vec2::splat(scale)) * Affine2::from_translation(-viewport.min);
            let point = ui_from_window.transform_point2(at);
            let is_there = input.offscreen.is_none()
                && widget.visibility.get()
                && widget.layout.contains_point(*widget.place, point)
                && self.clips.is_unclipped(entity, point);
            if !is_there {
                continue;
            }
            let shown = inputs.all.iter().find(|input| wanted(input) && self.shows(&widget, input));
            let node_from_window = widget.place.inverse() * ui_from_window;
            if let Some(input) = shown
                && let Some((drawn, target_from_node)) = self.picture_in(&widget, input)
                && drawn.contains(node_from_window.transform_point2(at))
            {
                let target_from_window = target_from_node * node_from_window;
                return UiHit::Picture(PointerTarget {
                    camera: input.camera,
                    window,
                    target_from_window,
                });
            }
            if widget.takes_input() {
                return UiHit::Widget;
            }
        }
        // A node that is being pressed keeps the mouse after it has slid off.
        let mut interactions = self.interactions.iter();
        let in_use =
            mouse && interactions.any(|(state, p)| *state != Interaction::None && blocks(p));
        if in_use { UiHit::Widget } else { UiHit::Nothing }
    }

    /// The rectangle in which Bevy draws a camera's picture, measured from the middle of the node that shows
    /// it. The transform takes a point there to logical pixels of the camera's render target.
    fn picture_in(&self, widget: &WidgetItem, input: &InputCamera) -> Option<(Rect, Affine2)> {
        let (layout, target_size) = (widget.layout, input.offscreen?);
        let whole = Rect::from_corners(Vec2::ZERO, target_size);
        let Some(image) = widget.image.filter(|_| widget.viewport.is_none()) else {
            return Some((layout.border_box(), mapping(layout.border_box(), whole, BVec2::FALSE)));
        };
        let image_size = self.images.as_ref().and_then(|images| images.get(&image.image));
        let image_size = image_size.map_or(target_size, Image::size_f32);
        let in_atlas = image.texture_atlas.as_ref().zip(self.layouts.as_ref());
        let in_atlas = in_atlas.and_then(|(atlas, layouts)| atlas.texture_rect(layouts));
        let frame = in_atlas.map_or(Rect::from_corners(Vec2::ZERO, image_size), |it| it.as_rect());
        let texels = image.rect.map_or(frame, |rect| rect.translate(frame.min));

        let mut drawn = match image.visual_box {
            VisualBox::ContentBox => layout.content_box(),
            VisualBox::PaddingBox => layout.padding_box(),
            VisualBox::BorderBox => layout.border_box(),
        };
        if matches!(image.image_mode, NodeImageMode::Auto) {
            let scale = (drawn.size() / texels.size()).min_element();
            drawn = Rect::from_center_size(drawn.center(), texels.size() * scale);
        }
        let image_from_node = mapping(drawn, texels, BVec2::new(image.flip_x, image.flip_y));
        Some((drawn, Affine2::from_scale(target_size / image_size) * image_from_node))
    }

    /// Whether any node shows what the camera draws.
    pub fn any_shows(&self, input: &InputCamera) -> bool {
        self.widgets.iter().any(|widget| self.shows(&widget, input))
    }

    fn shows(&self, widget: &WidgetItem, input: &InputCamera) -> bool {
        let image = self.targets.get(input.camera).ok().and_then(RenderTarget::as_image);
        widget.viewport.is_some_and(|viewport| viewport.camera == Some(input.camera))
            || widget.image.is_some_and(|node| Some(&node.image) == image)
    }
}

impl WidgetItem<'_, '_> {
    fn takes_input(&self) -> bool {
        let overflow = self.node.overflow;
        let is_seen = self.background.is_some_and(|color| !color.0.is_fully_transparent())
            || self.image.is_some_and(|image| !image.color.is_fully_transparent())
            || self.gradient
            || self.viewport.is_some();
        let is_used = self.interactive
            || self.hoverable
            || self.focus == Some(&FocusPolicy::Block)
            || [overflow.x, overflow.y].contains(&OverflowAxis::Scroll);
        (is_seen || is_used) && blocks(self.pickable)
    }
}

/// The transform that stretches one rectangle over another, mirrored along the axes that are `flipped`.
fn mapping(from: Rect, to: Rect, flipped: BVec2) -> Affine2 {
    let scale = to.size() / from.size() * Vec2::select(flipped, Vec2::NEG_ONE, Vec2::ONE);
    Affine2::from_translation(to.center() - from.center() * scale) * Affine2::from_scale(scale)
}

fn blocks(pickable: Option<&Pickable>) -> bool {
    pickable.is_none_or(|pickable| pickable.should_block_lower)
}
