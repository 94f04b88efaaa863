//! Drawing a camera's viewing geometry.

use bevy::{
    camera::visibility::RenderLayers, color::palettes::tailwind, math::Affine3A, prelude::*,
};
use phigs_view::{ViewKind, ViewSpec};

use crate::{
    camera::{sets::PhigsSystems, view::PhigsView},
    misplaced::add_check,
    plugin_order::install_when,
    warnings::warn_in,
};

const AXES: [(&str, Srgba); 3] =
    [("u", tailwind::RED_600), ("v", tailwind::GREEN_700), ("n", tailwind::BLUE_600)];
const WINDOW: Srgba = tailwind::AMBER_500;
const VOLUME: Srgba = tailwind::PURPLE_600;
const PROJECTORS: Srgba = tailwind::SLATE_500;
const POINTS: Srgba = tailwind::ROSE_700;

/// Draws this camera's VRP with its u, v and n axes, its PRP, window, projectors and view volume,
/// and the vanishing points of the world's axes. Look at it through another camera.
///
/// It works on Bevy's own cameras too, whose view plane is put one unit ahead. Needs the `gizmos`
/// feature.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_phigs::{ViewGizmo, prelude::*};
/// fn spawn_cameras(mut commands: Commands) {
///     let idle = Camera { is_active: false, ..default() };
///     commands.spawn((PhigsCamera::new(ViewSpec::cabinet()), idle, ViewGizmo::new()));
///     commands.spawn(PhigsCamera::new(ViewSpec::trimetric().with_height(60.0)));
/// }
/// ```
#[derive(Component, Clone, Copy, Debug, Default, PartialEq, Reflect)]
#[reflect(Component, Default, Debug, Clone, PartialEq)]
#[non_exhaustive]
#[type_path = "bevy_phigs::gizmos"]
pub struct ViewGizmo;

impl ViewGizmo {
    /// The same as the default.
    #[must_use]
    pub const fn new() -> Self {
        Self
    }
}

/// The settings of every [`ViewGizmo`], in Bevy's `GizmoConfigStore`. Set its render layers to
/// keep a camera from seeing its own.
#[derive(Debug, Default, GizmoConfigGroup, Reflect)]
#[non_exhaustive]
#[type_path = "bevy_phigs::gizmos"]
pub struct ViewGizmos;

pub(crate) fn plugin(app: &mut App) {
    app.register_type::<ViewGizmo>();
    add_check::<ViewGizmo>(app, |entity, world| {
        if entity.contains::<ViewGizmo>() && !entity.contains::<Camera>() {
            warn_in(
                world,
                "ViewGizmo",
                entity.id(),
                "draws nothing without a camera; put it on one",
            );
        }
    });
    install_when(app, App::is_plugin_added::<bevy::gizmos::GizmoPlugin>, install);
}

fn install(app: &mut App) {
    // `Gizmos` defers its work, so a system ordered after this one would add a sync point.
    let draw = draw.run_if(any_with_component::<ViewGizmo>).after(PhigsSystems::Pose);
    app.init_gizmo_group::<ViewGizmos>().add_systems(PostUpdate, draw);
}

fn draw(
    cameras: Query<(Option<&PhigsView>, &Projection, &GlobalTransform), With<ViewGizmo>>,
    others: Query<(&Camera, &GlobalTransform, Option<&RenderLayers>), Without<ViewGizmo>>,
    mut gizmos: Gizmos<ViewGizmos>,
) {
    // Labels face the first other camera that sees them.
    let viewer = others
        .iter()
        .filter(|(camera, _, layers)| {
            camera.is_active && layers.unwrap_or_default().intersects(&gizmos.config.render_layers)
        })
        .min_by_key(|(camera, ..)| camera.order);
    for (shown, projection, pose) in &cameras {
        let (view, world_from_parent) = match shown {
            Some(shown) => (shown.spec, shown.world_from_parent),
            None => (stock_view(projection), pose.affine()),
        };
        let facing = viewer.map_or(pose, |(_, pose, _)| pose).rotation().normalize();
        draw_view(&mut gizmos, view, world_from_parent, facing);
    }
}

/// The view of one of Bevy's own projections, in the camera's own space.
fn stock_view(projection: &Projection) -> ViewSpec {
    let corners = projection.get_frustum_corners(-1.0, -2.0);
    let (min, max) = (corners[3], corners[1]);
    let near = -projection.get_clip_from_view().inverse().project_point3(Vec3::Z).z;
    let view = if corners[1].xy() == corners[5].xy() {
        ViewSpec::orthographic(min.x, max.x, min.y, max.y, near, projection.far())
            .with_prp(min.midpoint(max).with_z(0.0).into())
    } else {
        ViewSpec::frustum(min.x, max.x, min.y, max.y, 1.0, projection.far().min(1e9))
            .with_front(-near)
    };
    view.with_view_plane(-1.0)
}

fn draw_view(
    gizmos: &mut Gizmos<ViewGizmos>,
    view: ViewSpec,
    world_from_parent: Affine3A,
    facing: Quat,
) {
    let Ok(matrices) = view.matrices() else { return };
    let world_from_vrc = Mat4::from(world_from_parent) * matrices.world_from_vrc();
    let place = |point: Vec3| world_from_vrc.transform_point3(point);
    let (window, plane, prp) = (view.window(), view.view_plane(), view.prp());
    let size = window.size().length() / 2.0;
    let label = |gizmos: &mut Gizmos<ViewGizmos>, text: &str, at: Vec3, color: Srgba| {
        gizmos.text(Isometry3d::new(place(at), facing), text, size / 9.0, Vec2::splat(-0.7), color);
    };
    let dot = |gizmos: &mut Gizmos<ViewGizmos>, text: &str, at: Vec3, color: Srgba| {
        gizmos.sphere(place(at), size / 60.0, color).resolution(12);
        label(gizmos, text, at, color);
    };

    for (axis, (name, color)) in Vec3::AXES.into_iter().zip(AXES) {
        gizmos.arrow(place(Vec3::ZERO), place(axis * size * 0.4), color);
        label(gizmos, name, axis * size * 0.4, color);
    }
    dot(gizmos, "VRP", Vec3::ZERO, POINTS);
    dot(gizmos, "PRP", prp, POINTS);

    let corners = [
        window.min(),
        vec2(window.u_max, window.v_min),
        window.max(),
        vec2(window.u_min, window.v_max),
    ];
    let section = |n: f32| {
        corners.map(|corner| {
            let apex = if view.kind() == ViewKind::Parallel {
                corner - window.center()
            } else {
                Vec2::ZERO
            };
            place(corner.extend(plane).lerp(prp + apex.extend(0.0), (n - plane) / (prp.z - plane)))
        })
    };
    gizmos.lineloop(section(plane), WINDOW);
    gizmos.line(place(prp), place(window.center().extend(plane)), PROJECTORS);

    // Without a front or back plane the volume has no end, so a faint one is drawn.
    let nearest = view.front().unwrap_or(prp.z.max(plane));
    let farthest = view.back().unwrap_or(nearest.min(plane) - size);
    for (n, plane) in [(nearest, view.front()), (farthest, view.back())] {
        gizmos.lineloop(section(n), if plane.is_some() { VOLUME } else { VOLUME.with_alpha(0.15) });
    }
    for (from, to, color) in [
        (prp.z.max(nearest), nearest, PROJECTORS),
        (nearest, farthest, VOLUME),
        (farthest, farthest.min(plane), PROJECTORS),
    ] {
        for (a, b) in section(from).into_iter().zip(section(to)).filter(|_| from != to) {
            gizmos.line(a, b, color);
        }
    }

    let vanishing = view.vanishing_points().unwrap_or_default();
    for ((point, name), (_, color)) in vanishing.into_iter().zip(["X", "Y", "Z"]).zip(AXES) {
        if let Some(point) = point {
            dot(gizmos, name, point.extend(plane), color);
            gizmos.line(place(prp), place(point.extend(plane)), color.with_alpha(0.3));
        }
    }
}
