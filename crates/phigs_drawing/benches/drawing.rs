//! Hidden-line removal beside the `larnt` crate, and how it scales.

#[path = "../tests/drawing/shapes.rs"]
mod shapes;

use std::time::Instant;

use larnt::{Hit, Mesh, Paths, Ray, Triangle, Vector};
use phigs_drawing::{Drawing, Scene};
use phigs_view::{Fov, ViewSpec, glam::*};

use crate::shapes::Shape;

const EYE: Vec3 = vec3(9.0, 8.0, 13.0);
const FOV_DEGREES: f32 = 45.0;
/// `larnt` samples along edges. This step misplaces a line's end by up to 1/2000 of the picture's
/// height: half a pixel in a thousand.
const STEP: f64 = 14.7 / 2000.0;

type Things = Vec<(Shape, Affine3A)>;

/// Ten tori that hide each other.
fn tori(triangles: u32) -> Things {
    let across = (f64::from(triangles) / 40.0).sqrt();
    let torus = Shape::torus((2.0 * across).round() as u32, across.round() as u32);
    let place = |i: f32| {
        let at = vec3((i * 2.4).cos() * 2.5, i * 0.4 - 1.8, (i * 2.4).sin() * 2.5);
        Affine3A::from_scale_rotation_translation(
            Vec3::splat(1.6),
            Quat::from_scaled_axis(vec3(i, 0.0, i * 0.3)),
            at,
        )
    };
    (0..10).map(|i| (torus.clone(), place(i as f32))).collect()
}

/// Towers on a grid, where every edge is a crease.
fn city(triangles: u32) -> Things {
    let (side, mut rng) =
        ((f64::from(triangles) / 12.0).sqrt().round() as u32, fastrand::Rng::with_seed(1));
    let pitch = 9.0 / side as f32;
    let tower = |i: u32| {
        let half = vec3(0.35, 0.4 + 1.6 * rng.f32(), 0.35) * pitch;
        let at = vec3((i % side) as f32 * pitch - 4.5, half.y, (i / side) as f32 * pitch - 4.5);
        (Shape::cube(), Affine3A::from_scale_rotation_translation(half, Quat::IDENTITY, at))
    };
    (0..side * side).map(tower).collect()
}

fn ours(things: &Things) -> Drawing {
    let view =
        ViewSpec::look_at(EYE, Vec3::ZERO, Vec3::Y, Fov::Vertical(FOV_DEGREES.to_radians()), 1.0);
    Scene::new(things.iter().map(|(shape, pose)| shape.part().with_transform(*pose)))
        .draw(view)
        .unwrap()
}

/// `larnt` would draw every side of every triangle. This gives it only the edges that we draw,
/// found for it beforehand.
struct Outlined(Mesh, Paths);

impl larnt::Shape for Outlined {
    fn compile(&mut self) {
        self.0.compile();
    }

    fn bounding_box(&self) -> larnt::Box {
        self.0.bounding_box()
    }

    fn contains(&self, _: Vector, _: f64) -> bool {
        false
    }

    fn intersect(&self, ray: Ray) -> Hit {
        self.0.intersect(ray)
    }

    fn paths(&self) -> Paths {
        self.1.clone()
    }
}

/// The length of the visible lines, in picture heights.
fn theirs(things: &Things, drawing: &Drawing) -> f64 {
    let vector = |p: DVec3| Vector::new(p.x, p.y, p.z);
    let faces = things.iter().flat_map(|(shape, pose)| shape.faces(*pose));
    let mesh =
        Mesh::new(faces.map(|[a, b, c]| Triangle::new(vector(a), vector(b), vector(c))).collect());
    // Lifted towards the eye, or rounding would hide them behind their own faces.
    let lifted = |p: Vec3| vector(p.as_dvec3().lerp(EYE.as_dvec3(), 2e-5));
    let edges = drawing
        .visible()
        .iter()
        .chain(drawing.hidden())
        .map(|edge| edge.world.map(lifted).to_vec());
    let mut scene = larnt::Scene::new();
    scene.add(Outlined(mesh, Paths::from_vec(edges.collect())));
    let (eye, up) = (vector(EYE.as_dvec3()), vector(DVec3::Y));
    let paths =
        scene.render(eye, Vector::default(), up, 1.0, 1.0, FOV_DEGREES.into(), 0.1, 100.0, STEP);
    paths.paths.iter().flat_map(|path| path.windows(2)).map(|pair| pair[0].distance(pair[1])).sum()
}

/// The median time in milliseconds, and a result.
fn time<T>(runs: usize, mut work: impl FnMut() -> T) -> (f64, T) {
    let mut run = |_| {
        let start = Instant::now();
        let result = work();
        (start.elapsed().as_secs_f64() * 1000.0, result)
    };
    let mut results: Vec<_> = (0..runs).map(&mut run).collect();
    results.sort_by(|a, b| a.0.total_cmp(&b.0));
    results.swap_remove(runs / 2)
}

/// The counter sees one thread, so the work is done on one.
fn peak_megabytes(things: &Things) -> f64 {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    pool.install(|| allocation_counter::measure(|| drop(ours(things))).bytes_max) as f64 / 1e6
}

fn main() {
    println!(
        "| scene | larnt, ms | ours, ms | times faster | visible length, larnt / ours | time for 10x | memory for 10x |"
    );
    println!("| --- | --- | --- | --- | --- | --- | --- |");
    for (name, build) in [("tori", tori as fn(u32) -> Things), ("city", city)] {
        let [usual, large] = [100_000, 1_000_000].map(build);
        let (fast, drawing) = time(15, || ours(&usual));
        let (slow, their_length) = time(3, || theirs(&usual, &drawing));
        let height = 2.0 * EYE.length() * (FOV_DEGREES.to_radians() / 2.0).tan();
        let length: f32 = drawing
            .visible()
            .iter()
            .map(|edge| edge.picture[0].distance(edge.picture[1]) / height)
            .sum();
        let (longer, _) = time(5, || drop(ours(&large)));
        let [small, big] = [&usual, &large].map(peak_megabytes);
        println!(
            "| {name} | {slow:.0} | {fast:.1} | {:.1} | {:.3} | {:.1}x ({longer:.0} ms) | {:.1}x ({small:.0} to {big:.0} MB) |",
            slow / fast,
            their_length / f64::from(length),
            longer / fast,
            big / small,
        );
    }
}
