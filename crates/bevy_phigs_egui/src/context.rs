//! Keeping egui on the camera that is drawn last.
//!
//! bevy_egui gives its primary context to the first camera that an app ever spawns, and to no other. A game whose
//! title screen has a camera of its own would lose the inspector with that camera.

use bevy::{
    camera::RenderTarget,
    prelude::*,
    render::{Extract, RenderApp, sync_world::MainEntity},
    window::WindowRef,
};
use bevy_egui::{
    EguiContext, EguiGlobalSettings, EguiManagedTextures, EguiPostUpdateSet, EguiPreUpdateSet,
    PrimaryEguiContext, render::EguiCameraView,
};

/// Marks a camera whose context is from this module, and not from the game or from bevy_egui.
#[derive(Component)]
struct MovedContext;

pub(crate) fn plugin(app: &mut App) {
    // A game that turns this setting off places the context itself.
    let is_automatic = |settings: Res<EguiGlobalSettings>| settings.auto_create_primary_context;
    let follow = (follow_top_camera.run_if(is_automatic), free_textures).chain();
    app.add_systems(
        PreUpdate,
        follow.after(EguiPreUpdateSet::InitContexts).before(EguiPreUpdateSet::ProcessInput),
    )
    .add_systems(PostUpdate, give_way.before(EguiPostUpdateSet::EndPass));
    if let Some(app) = app.get_sub_app_mut(RenderApp) {
        app.add_systems(ExtractSchedule, remove_stale_views);
    }
}

/// Moves the primary context if its camera is gone, is inactive, or is covered by another.
fn follow_top_camera(
    mut commands: Commands,
    cameras: Query<(Entity, &Camera, &RenderTarget, Has<EguiContext>)>,
    primary: Query<Entity, With<PrimaryEguiContext>>,
) {
    let rank = |camera: &Camera, target: &RenderTarget| {
        let is_primary = matches!(target, RenderTarget::Window(WindowRef::Primary));
        let is_window = matches!(target, RenderTarget::Window(_));
        (camera.is_active, is_window, is_primary, camera.viewport.is_none(), camera.order)
    };
    let free =
        cameras.iter().filter(|&(_, camera, _, has_context)| camera.is_active && !has_context);
    let Some((top, camera, target, _)) =
        free.max_by_key(|&(_, camera, target, _)| rank(camera, target))
    else {
        return;
    };
    if let Some(holder) = primary.iter().next() {
        if !cameras
            .get(holder)
            .is_ok_and(|(_, own, own_target, _)| rank(own, own_target) < rank(camera, target))
        {
            return;
        }
        commands.entity(holder).remove_with_requires::<(PrimaryEguiContext, MovedContext)>();
    }
    commands.entity(top).insert((PrimaryEguiContext, MovedContext));
}

/// Takes a moved context away once the game has placed one of its own, as bevy_egui panics if there are two.
fn give_way(
    world: &mut World,
    primaries: &mut QueryState<(Entity, Has<MovedContext>), With<PrimaryEguiContext>>,
) {
    let moved = primaries.iter(world).find(|&(_, is_moved)| is_moved);
    if let Some((camera, _)) = moved.filter(|_| primaries.iter(world).count() > 1) {
        world.entity_mut(camera).remove_with_requires::<(PrimaryEguiContext, MovedContext)>();
    }
}

/// Drops the fonts of each context that is gone, which bevy_egui would keep for ever.
fn free_textures(
    textures: Option<ResMut<EguiManagedTextures>>,
    contexts: Query<(), With<EguiContext>>,
) {
    if let Some(mut textures) = textures {
        textures.bypass_change_detection().0.retain(|(camera, _), _| contexts.contains(*camera));
    }
}

/// bevy_egui leaves its view on a camera that has lost its context, and its render pass then panics.
fn remove_stale_views(
    mut commands: Commands,
    views: Query<(Entity, &MainEntity), With<EguiCameraView>>,
    contexts: Extract<Query<(), With<EguiContext>>>,
) {
    for (view, _) in views.iter().filter(|(_, camera)| !contexts.contains(camera.id())) {
        commands.entity(view).try_remove::<EguiCameraView>();
    }
}
