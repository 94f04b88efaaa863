//! Letting the pointer through a label or a bar, to the unit that shows behind it.

#![allow(deprecated, reason = "`Interaction` still works in Bevy 0.20, and games use it")]

use bevy::{
    ecs::{observer::ObservedBy, query::QueryData},
    picking::hover::Hovered,
    prelude::*,
    ui::FocusPolicy,
};

use super::PinnedTo;

/// Marks a node whose `Pickable` is from this module, and not from the game.
#[derive(Component)]
pub(super) struct IgnoresPointer;

#[derive(QueryData)]
pub(super) struct PinnedNode {
    children: Option<&'static Children>,
    pickable: Option<&'static Pickable>,
    ignores_pointer: Has<IgnoresPointer>,
    node: Option<&'static Node>,
    focus: Option<&'static FocusPolicy>,
    is_interactive: Has<Interaction>,
    is_hoverable: Has<Hovered>,
    is_observed: Has<ObservedBy>,
}

/// Gives `Pickable::IGNORE` to each node of a pin that takes no input, and takes it back if that changes.
pub(super) fn let_through(
    mut commands: Commands,
    pins: Query<Entity, With<PinnedTo>>,
    nodes: Query<PinnedNode>,
) {
    for pin in &pins {
        update(pin, false, &nodes, &mut commands);
    }
}

/// A pointer's events go up to a node's ancestors, so what is `inside_widget` takes input too.
fn update(entity: Entity, inside_widget: bool, nodes: &Query<PinnedNode>, commands: &mut Commands) {
    let Ok(node) = nodes.get(entity) else { return };
    let is_ours = node.ignores_pointer && node.pickable == Some(&Pickable::IGNORE);
    let takes_input = inside_widget
        || node.is_interactive
        || node.is_hoverable
        || node.is_observed
        || node.pickable.is_some_and(|pickable| pickable.is_hoverable)
        || node.focus == Some(&FocusPolicy::Block)
        || node
            .node
            .is_some_and(|it| [it.overflow.x, it.overflow.y].contains(&OverflowAxis::Scroll));
    if takes_input && is_ours {
        commands.entity(entity).try_remove::<(Pickable, IgnoresPointer)>();
    } else if !takes_input && node.pickable.is_none() {
        commands.entity(entity).try_insert((Pickable::IGNORE, IgnoresPointer));
    }
    for &child in node.children.into_iter().flatten() {
        update(child, takes_input, nodes, commands);
    }
}
