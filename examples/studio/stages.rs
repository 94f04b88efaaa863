//! The normalisation, step by step, in the outside view.
//!
//! Nothing in the world moves. The steps so far go into the outside camera's matrix, so they carry
//! any scene and its gizmos, through the perspective warp too.

use bevy::{camera::visibility::VisibilitySystems, prelude::*};
use bevy_phigs::{phigs_view::Step, prelude::*};
use phigs_demo::{FixedProjection, Shown};

use super::{Inside, Outside};

#[derive(Resource)]
pub struct Stages {
    /// How many steps have been taken. The fraction is of the next.
    pub position: f32,
    pub playing: bool,
    pub steps: Vec<(Step, Mat4)>,
}

impl Stages {
    /// The step that is under way, or has just ended.
    pub fn current(&self) -> Option<(Step, Mat4)> {
        self.steps.get((self.position.ceil() as usize).checked_sub(1)?).copied()
    }

    fn product(&self) -> Mat4 {
        let shares = (0..).map(|index| (self.position - index as f32).clamp(0.0, 1.0));
        self.steps.iter().zip(shares).fold(Mat4::IDENTITY, |product, (&(step, matrix), share)| {
            part_of(step, matrix, share) * product
        })
    }
}

pub fn plugin(position: f32) -> impl Plugin {
    move |app: &mut App| {
        app.insert_resource(Stages { position, playing: false, steps: Vec::new() }).add_systems(
            PostUpdate,
            warp.after(PhigsSystems::Pose).before(VisibilitySystems::UpdateFrusta),
        );
    }
}

pub fn describe(step: Step) -> &'static str {
    match step {
        Step::TranslateVrp => "move the VRP to the origin",
        Step::Rotate => "turn u, v, n onto x, y, z",
        Step::TranslatePrp => "move the eye to the origin",
        Step::Shear => "shear the centre line onto z",
        Step::TranslateFront => "move the front's centre to the origin",
        Step::Scale => "scale to the canonical size",
        _ => "warp the pyramid into a box",
    }
}

fn part_of(step: Step, matrix: Mat4, share: f32) -> Mat4 {
    match step {
        Step::Rotate => Mat4::from_quat(Quat::IDENTITY.slerp(Quat::from_mat4(&matrix), share)),
        Step::Scale => Mat4::from_diagonal(matrix.diagonal().powf(share)),
        _ => Mat4::IDENTITY * (1.0 - share) + matrix * share,
    }
}

/// A missing plane is put round the scene, since the stand-ins are too far away to see.
pub fn closed(view: ViewSpec, [min, max]: [Vec3; 2]) -> ViewSpec {
    let (plane, size) = (view.view_plane(), view.window().size().y);
    let fitted = view.fit_box(min, max).ok();
    let front = view.front().or(fitted.and_then(|fitted| fitted.front())).unwrap_or(plane);
    let back = view.back().or(fitted.and_then(|fitted| fitted.back())).unwrap_or(plane - size);
    let closed = view.with_front(front).with_back(back.min(front - size / 100.0));
    if closed.matrices().is_ok() { closed } else { view }
}

/// The corners of the unit cube. Two are joined where their numbers differ in one bit.
pub fn cube() -> [Vec3; 8] {
    std::array::from_fn(|i| vec3((i & 1) as f32, (i >> 1 & 1) as f32, (i >> 2) as f32))
}

fn warp(
    time: Res<Time>,
    shown: If<Res<Shown>>,
    mut stages: ResMut<Stages>,
    inside: Single<&PhigsView, With<Inside>>,
    outside: Single<(&mut Camera, &mut Projection, &GlobalTransform), With<Outside>>,
    mut gizmos: Gizmos,
) -> Result {
    let matrices = closed(inside.spec(), shown.bounds).matrices()?;
    stages.steps = matrices.steps().collect();
    let (end, advance) =
        (stages.steps.len() as f32, if stages.playing { time.delta_secs() * 0.6 } else { 0.0 });
    stages.position = (stages.position + advance).max(0.0).min(end);
    stages.playing &= stages.position < end;
    let Ok(volume) =
        cube().into_iter().map(|corner| matrices.unproject(corner)).collect::<Result<Vec<_>, _>>()
    else {
        return Ok(());
    };
    if stages.position == 0.0 {
        return Ok(());
    }

    // The camera travels and zooms with the volume, which ends up two units wide at the origin.
    let staged_from_world = stages.product();
    let sphere = |matrix: Mat4| {
        let corners = || volume.iter().map(|&corner| matrix.project_point3(corner));
        let center = corners().sum::<Vec3>() / 8.0;
        (center, corners().map(|corner| corner.distance(center)).fold(0.0, f32::max))
    };
    let ((home, size), (center, radius)) = (sphere(Mat4::IDENTITY), sphere(staged_from_world));
    let kept_in_view = Mat4::from_translation(home)
        * Mat4::from_scale(Vec3::splat(size / radius))
        * Mat4::from_translation(-center);
    let (mut camera, mut projection, pose) = outside.into_inner();
    let clip_from_view = camera.clip_from_view()
        * pose.to_matrix().inverse()
        * kept_in_view
        * staged_from_world
        * pose.to_matrix();
    // The plugin puts its own projection back in the next frame.
    (camera.computed.clip_from_view, *projection) =
        (clip_from_view, Projection::custom(FixedProjection(clip_from_view)));

    for (i, bit) in
        (0..8).flat_map(|i| [1, 2, 4].map(|bit| (i, bit))).filter(|(i, bit)| i & bit == 0)
    {
        gizmos.line(volume[i], volume[i | bit], Color::BLACK);
    }
    // Gizmos go through the steps too, so the fixed axes are drawn where the steps take them from.
    let from = |point: Vec3| staged_from_world.inverse().project_point3(point);
    for axis in Vec3::AXES {
        gizmos.line(
            from(Vec3::ZERO),
            from(axis * radius),
            Color::srgb_from_array((axis * 0.8).to_array()),
        );
    }
    Ok(())
}

#[cfg(test)]
#[path = "../../crates/phigs_view/tests/data/openphigs.rs"]
mod openphigs;

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_slider_carries_the_books_points_smoothly_into_the_canonical_volume() {
        let rows: Vec<_> =
            openphigs::rows().into_iter().filter(|row| row.name.starts_with("stages_")).collect();
        assert_eq!(rows.len(), 8);
        for row in rows {
            assert!(phigs_demo::views::stages().contains(&(row.name.to_owned(), row.view)));
            let steps: Vec<_> = row.view.matrices().unwrap().steps().collect();
            let mut stages = Stages { position: 0.0, playing: false, steps };
            let mut at = row.world;
            for tick in 0..=stages.steps.len() * 100 {
                stages.position = tick as f32 / 100.0;
                let next = stages.product().project_point3(row.world);
                assert!(next.distance(at) < 0.06, "{} jumps at {tick}", row.name);
                at = next;
            }
            assert!(((at + 1.0) / vec3(2.0, 2.0, 1.0)).abs_diff_eq(row.npc, 1e-4));
        }
    }
}
