//! Turning a quad mesh so that one camera draws it without distortion.

mod changes;

use std::sync::atomic::{AtomicBool, Ordering};

use bevy::{
    camera::primitives::Aabb,
    ecs::query::{QueryFilter, QueryItem},
    math::Affine3A,
    prelude::*,
    tasks::ComputeTaskPool,
};
use phigs_view::ViewKind;

use crate::{
    camera::{pixel_grid::ShiftOntoPixels, sets::PhigsSystems, view::PhigsView},
    misplaced::add_check,
    settings::settings,
    version::{OnRemove, bounds_of},
    warnings::warn_in,
};

/// Seen from straight above, an upright quad would be a line. So the quad's top leans towards the
/// viewer, by at most this many times its height.
const MAX_RISE: f32 = 8.0;

/// Keeps a quad undistorted on screen under a [`PhigsCamera`](crate::PhigsCamera).
///
/// Put it on a mesh in the XY plane, such as a `Rectangle`. The mesh's bottom edge stands on the
/// entity's position, and a unit of it is drawn as large as a unit on the view plane would be
/// there. It stands upright, so a wall behind it stays behind it all the way up. The entity's
/// scale counts and its rotation does not. Its `Transform` and its children are left alone.
///
/// When a perspective view plane is tilted, an upright quad tapers like everything else that is
/// upright. A [`flat`](Self::flat) one never does.
///
/// It faces one camera, and takes any mesh and material. For a picture that every camera sees
/// whole, with a shadow of its own shape, use a [`WorldSprite`](crate::WorldSprite).
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_phigs::prelude::*;
/// fn spawn_hero(mut commands: Commands, mut meshes: ResMut<Assets<Mesh>>) {
///     let quad = Mesh3d(meshes.add(Rectangle::new(1.0, 2.0)));
///     commands.spawn((Billboard::default(), quad, Transform::from_xyz(3.0, 0.0, 1.0)));
/// }
/// ```
#[derive(Component, Clone, Copy, Debug, Default, PartialEq, Reflect)]
#[reflect(Component, Default, Debug, Clone, PartialEq)]
#[require(Transform, Placement)]
#[must_use]
#[type_path = "bevy_phigs::billboard"]
pub struct Billboard {
    #[entities]
    camera: Option<Entity>,
    flat: bool,
}

impl Billboard {
    settings! {
        optional:
        /// Faces this camera. The default is the active one with the lowest order.
        with_camera, set_camera, camera => camera: Entity;
    }

    /// Lies parallel to the view plane, even if that leans it into a wall. Suits labels.
    pub const fn flat(self) -> Self {
        Self { flat: true, ..self }
    }

    /// Makes it [`flat`](Self::flat), or upright.
    pub const fn set_flat(&mut self, flat: bool) {
        self.flat = flat;
    }

    /// Returns `true` if it lies parallel to the view plane.
    #[must_use]
    pub const fn is_flat(&self) -> bool {
        self.flat
    }
}

/// Where the game has put a billboard. This has to be stored, because turning the billboard
/// overwrites its `GlobalTransform`.
#[derive(Component, Clone, Copy, Default)]
pub(crate) struct Placement {
    anchor: Vec3,
    scale: Vec3,
    /// The mesh's lowest y, and its height in the world.
    bottom: f32,
    height: f32,
}

/// All that a billboard needs to know of a camera. It does not change while a parallel camera pans
/// or zooms.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Facing {
    /// The steps along the view plane that are drawn one unit right and one unit up.
    flat: Mat3A,
    viewer: Viewer,
}

#[derive(Clone, Copy, PartialEq)]
enum Viewer {
    /// The steps that are drawn one unit right and one unit up on an upright quad. In a parallel
    /// view they are the same everywhere.
    Parallel(Mat3A),
    Eye(Vec3),
}

impl Facing {
    fn of(view: &PhigsView) -> Self {
        let [u, v, _] = view.axes();
        // Stretching the window to the viewport should not stretch the sprite.
        let shape = |size: Vec2| size.x / size.y;
        let window = shape(view.spec.window().size());
        let stretch = view.screen.map_or(1.0, |screen| window / shape(screen.picture.size()));
        let u = if (stretch - 1.0).abs() < 1e-5 { u } else { u * stretch };
        let viewer = match view.spec.kind() {
            ViewKind::Parallel => {
                let toward = view.toward_viewer(Vec3::ZERO);
                Viewer::Parallel(upright(u, v, [(toward, MAX_RISE); 2]))
            }
            ViewKind::Perspective => Viewer::Eye(view.eye()),
        };
        Self { flat: with_normal(u, v), viewer }
    }

    fn pose(&self, placement: &Placement, is_flat: bool) -> Affine3A {
        let axes = match self.viewer {
            _ if is_flat => self.flat,
            Viewer::Parallel(axes) => axes,
            Viewer::Eye(eye) => {
                let [u, v] = [self.flat.x_axis, self.flat.y_axis].map(Vec3::from);
                let projectors =
                    [placement.anchor, placement.anchor + v * placement.height].map(|point| {
                        let (toward, distance) = (eye - point).normalize_and_length();
                        (toward, MAX_RISE.min(distance / placement.height.max(1e-6) / 2.0))
                    });
                upright(u, v, projectors)
            }
        };
        let Vec3 { x, y, z } = placement.scale;
        let matrix3 = Mat3A::from_cols(axes.x_axis * x, axes.y_axis * y, axes.z_axis * z);
        Affine3A {
            matrix3,
            translation: Vec3A::from(placement.anchor) - matrix3.y_axis * placement.bottom,
        }
    }
}

fn with_normal(right: Vec3, up: Vec3) -> Mat3A {
    Mat3::from_cols(right, up, right.cross(up).normalize()).into()
}

/// Slides the view's `u` and `v` along the projectors until they make an upright quad, which
/// changes nothing in the picture. `foot` and `top` describe the projectors at the quad's two ends:
/// the direction to the viewer, and how far a unit may slide.
fn upright(u: Vec3, v: Vec3, [foot, top]: [(Vec3, f32); 2]) -> Mat3A {
    let slide = |step: Vec3, (toward, limit): (Vec3, f32), normal: Vec3| {
        let (off, rate) = (step.dot(normal), toward.dot(normal));
        if off.abs() < 1e-6 {
            return step;
        }
        let length = if rate.abs() < 1e-6 { limit } else { -off / rate };
        step + toward * length.max(-limit).min(limit)
    };
    let right = slide(u, foot, Vec3::Y);
    with_normal(right, slide(v, top, right.cross(Vec3::Y).normalize_or_zero()))
}

pub(crate) fn plugin(app: &mut App) {
    app.register_type::<Billboard>()
        .add_systems(
            PostUpdate,
            face.run_if(any_with_component::<Billboard>)
                .in_set(PhigsSystems::Face)
                .before(ShiftOntoPixels),
        )
        .add_observer(release);
    add_check::<Billboard>(app, |entity, world| {
        let has_no_mesh = !entity.contains::<Mesh3d>() && entity.contains::<Children>();
        if entity.contains::<Billboard>() && has_no_mesh {
            let cure = "does not turn children; put it on the entity that has the Mesh3d";
            warn_in(world, "Billboard", entity.id(), cure);
        }
    });
}

/// The facing of each camera in the last frame. The first entry, with no entity, is for billboards
/// that name no camera.
#[derive(Default)]
pub(crate) struct PreviousFacings {
    facings: Vec<(Option<Entity>, Facing)>,
    /// Whether a mesh had yet to load.
    is_incomplete: bool,
}

type Parts<'a> = (Entity, &'a Billboard, &'a mut Placement, &'a mut GlobalTransform);
type PlacementChanged =
    Or<(Changed<GlobalTransform>, Changed<Billboard>, Changed<Aabb>, Changed<Mesh3d>)>;

/// Turns each billboard that has changed, and all of them if their camera has turned.
pub(crate) fn face(
    cameras: Query<(Entity, &Camera, &PhigsView)>,
    mut billboards: ParamSet<(
        Query<Parts, PlacementChanged>,
        Query<Parts>,
        Query<changes::Inputs>,
    )>,
    shapes: Query<(Option<&Aabb>, Option<&Mesh3d>)>,
    places: Query<(&Transform, Option<&ChildOf>)>,
    meshes: Option<Res<Assets<Mesh>>>,
    mut before: Local<PreviousFacings>,
    mut changed: Local<Vec<Entity>>,
) {
    let active = cameras.iter().filter(|(_, camera, _)| camera.is_active);
    let main = active.min_by_key(|(_, camera, _)| camera.order).map(|(.., view)| (None, view));
    let views =
        main.into_iter().chain(cameras.iter().map(|(entity, _, view)| (Some(entity), view)));
    let facings = || views.clone().map(|(camera, view)| (camera, Facing::of(view)));
    let has_turned = !facings().eq(before.facings.iter().copied());
    if has_turned {
        before.facings.clear();
        before.facings.extend(facings());
    }
    let turn = |billboard: &Billboard, placement: &Placement, mut global: Mut<GlobalTransform>| {
        let facing = before.facings.iter().find(|(camera, _)| *camera == billboard.camera);
        let pose = facing.map(|(_, facing)| facing.pose(placement, billboard.flat));
        if let Some(pose) = pose.filter(Affine3A::is_finite) {
            global.set_if_neq(pose.into());
        }
    };

    let is_incomplete = AtomicBool::new(false);
    let measure = |(entity, billboard, mut placement, global): QueryItem<Parts>| {
        let (bounds, mesh) = shapes.get(entity).unwrap_or_default();
        // A mesh that is never culled has no `Aabb`.
        let bounds = bounds.copied().or_else(|| bounds_of(meshes.as_ref()?.get(mesh?)?));
        if bounds.is_none() && mesh.is_some() {
            is_incomplete.store(true, Ordering::Relaxed);
        }
        let (bottom, top) = bounds.map_or((0.0, 1.0), |bounds| (bounds.min().y, bounds.max().y));
        let (anchor, scale) = placed(entity, &places);
        // A billboard that is upside down still stands on its anchor.
        let (height, bottom) =
            ((top - bottom) * scale.y.abs(), if scale.y < 0.0 { top } else { bottom });
        *placement = Placement { anchor, scale, bottom, height };
        turn(billboard, &placement, global);
    };
    if before.is_incomplete {
        for_each(billboards.p1(), measure);
    } else if changes::find(&billboards.p2(), &mut changed) {
        let mut all = billboards.p1();
        changed.iter().for_each(|&entity| all.get_mut(entity).into_iter().for_each(measure));
    } else {
        for_each(billboards.p0(), measure);
    }
    if has_turned {
        for_each(billboards.p1(), |(_, billboard, placement, global)| {
            turn(billboard, &placement, global)
        });
    }
    before.is_incomplete = is_incomplete.into_inner();
}

/// Runs `act` on each billboard, in parallel if there are many and the app has threads.
fn for_each<F: QueryFilter>(
    mut billboards: Query<Parts, F>,
    act: impl Fn(QueryItem<Parts>) + Send + Sync + Clone,
) {
    let is_crowd = billboards.iter().size_hint().1.is_some_and(|count| count > 2000);
    if is_crowd && ComputeTaskPool::try_get().is_some() {
        billboards.par_iter_mut().for_each(act);
    } else {
        billboards.iter_mut().for_each(act);
    }
}

/// An entity's position and signed scale in the world. Its `GlobalTransform` would not say which
/// axis was mirrored.
fn placed(entity: Entity, places: &Query<(&Transform, Option<&ChildOf>)>) -> (Vec3, Vec3) {
    let (mut pose, mut signs, mut next) = (Affine3A::IDENTITY, Vec3::ONE, Some(entity));
    while let Some((transform, parent)) = next.and_then(|entity| places.get(entity).ok()) {
        (pose, signs) = (transform.compute_affine() * pose, signs * transform.scale.signum());
        next = parent.map(ChildOf::parent);
    }
    let axes = pose.matrix3;
    (
        pose.translation.into(),
        vec3(axes.x_axis.length(), axes.y_axis.length(), axes.z_axis.length()) * signs,
    )
}

/// Has Bevy compute the `GlobalTransform` again for an entity that is no longer a billboard.
fn release(remove: OnRemove<Billboard>, mut transforms: Query<&mut Transform>) {
    if let Ok(mut transform) = transforms.get_mut(remove.entity) {
        transform.set_changed();
    }
}
