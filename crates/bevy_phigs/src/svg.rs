//! Exporting what a camera sees as a hidden-line SVG.

mod gather;
mod work;

use std::{
    fmt, io,
    path::{Path, PathBuf},
};

use bevy::{camera::visibility::VisibilitySystems, prelude::*};
use phigs_drawing::{DrawError, Layout, Progress, Scene, Skipped, Style, svg_file::SvgFile};
use phigs_view::ViewSpec;

use self::work::Work;
use crate::camera::{sets::PhigsSystems, view::PhigsView};

/// Insert this on a [`PhigsCamera`](crate::PhigsCamera) to write what it sees in this frame as a
/// hidden-line SVG. The work is done on other threads, or in a browser within the frame. When it
/// ends the component is removed, and [`SvgExported`] is triggered on the camera. Needs the
/// `drawing` feature.
///
/// It draws the visible `Mesh3d`s on the camera's render layers, as opaque, in their current pose and
/// at the level of detail that shows. A [`WorldSprite`](crate::WorldSprite) is drawn as its outline.
/// A fill has each `StandardMaterial`'s base colour.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_phigs::{SvgExport, SvgExported, prelude::*};
/// fn export(mut commands: Commands, camera: Single<Entity, With<PhigsCamera>>) {
///     commands.entity(*camera).insert(SvgExport::new("view.svg"));
/// }
///
/// fn report(done: On<SvgExported>) {
///     match &done.result {
///         Ok(left_out) => info!("wrote {}, and {left_out}", done.path.display()),
///         Err(error) => error!("{error}"),
///     }
/// }
/// # App::new().add_observer(report);
/// ```
#[derive(Component, Clone, Debug)]
#[must_use]
pub struct SvgExport {
    path: Option<PathBuf>,
    overwrites: bool,
    style: Style,
    fill: bool,
    intersections: bool,
    crease_angle: Option<f32>,
    sheet: Option<Layout>,
    /// `None` until the work has started.
    progress: Option<Progress>,
}

impl SvgExport {
    /// Writes to `path`. A failure leaves an old file there whole.
    pub fn new(path: impl Into<PathBuf>) -> Self {
        Self { path: Some(path.into()), ..Self::in_memory() }
    }

    /// Writes no file, and leaves the drawing in [`SvgExported::svg`]. This works in a browser too.
    pub fn in_memory() -> Self {
        Self {
            path: None,
            overwrites: true,
            style: Style::default(),
            fill: false,
            intersections: true,
            crease_angle: None,
            sheet: None,
            progress: None,
        }
    }

    /// Whether any file at the path is replaced, which is the default. Turn it off for a name that the player
    /// did not choose. Only a drawing that is still as this crate wrote it is then replaced.
    pub fn with_overwrite(self, overwrites: bool) -> Self {
        Self { overwrites, ..self }
    }

    /// Sets the title, the scale and whether hidden lines are dashed.
    pub fn with_style(self, style: Style) -> Self {
        Self { style, ..self }
    }

    /// See [`Scene::with_fill`].
    pub fn with_fill(self, fill: bool) -> Self {
        Self { fill, ..self }
    }

    /// Whether to draw the lines where faces pass through each other. The default is true. See
    /// [`Scene::with_intersections`].
    pub fn with_intersections(self, intersections: bool) -> Self {
        Self { intersections, ..self }
    }

    /// See [`Scene::with_crease_angle`].
    pub fn with_crease_angle(self, crease_angle: f32) -> Self {
        Self { crease_angle: Some(crease_angle), ..self }
    }

    /// Writes a sheet of front, top and side views, with the camera's as the pictorial one.
    pub fn with_sheet(self, layout: Layout) -> Self {
        Self { sheet: Some(layout), ..self }
    }

    /// How much is done, from 0 to 1.
    #[must_use]
    pub fn progress(&self) -> f32 {
        self.progress.as_ref().map_or(0.0, Progress::fraction)
    }

    fn draw(&self, scene: Scene, view: ViewSpec) -> Result<(String, Skipped), DrawError> {
        let scene = scene
            .with_fill(self.fill)
            .with_intersections(self.intersections)
            .with_progress(self.progress.clone().unwrap_or_default());
        let scene = self.crease_angle.into_iter().fold(scene, Scene::with_crease_angle);
        let (svg, skipped) = match self.sheet {
            Some(layout) => scene
                .draw_sheet(view, layout)
                .map(|sheet| (sheet.to_svg(&self.style), sheet.skipped()))?,
            None => {
                scene.draw(view).map(|drawing| (drawing.to_svg(&self.style), drawing.skipped()))?
            }
        };
        Ok((svg?, skipped))
    }

    /// Draws the scene and writes the file. `meshes` is the number of meshes that could not be put
    /// into `scene`.
    fn make(&self, scene: Scene, view: ViewSpec, meshes: usize) -> Outcome {
        let file = |path| SvgFile { path, is_named: self.overwrites, inputs: Vec::new() };
        let file = self.path.clone().map(file);
        if let Some(file) = &file
            && let Err(error) = file.check()
        {
            return (None, Err(ExportError::io(&file.path, error)));
        }
        let (svg, geometry) = match self.draw(scene, view) {
            Ok(drawn) => drawn,
            Err(error) => return (None, Err(error.into())),
        };
        let written = file.iter().try_for_each(|file| {
            file.write(&svg).map_err(|error| ExportError::io(&file.path, error))
        });
        (Some(svg), written.map(|()| LeftOut { geometry, meshes }))
    }
}

/// The end of an [`SvgExport`].
#[derive(EntityEvent, Debug)]
#[non_exhaustive]
pub struct SvgExported {
    /// The camera.
    pub entity: Entity,
    /// The file. It is empty for [`SvgExport::in_memory`].
    pub path: PathBuf,
    /// The drawing, even if writing its file failed. A file that is refused beforehand gets no drawing.
    pub svg: Option<String>,
    /// What the file lacks, or why there is none.
    pub result: Result<LeftOut, ExportError>,
}

/// What an export could not draw. It prints as a sentence.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct LeftOut {
    /// Bad triangles.
    pub geometry: Skipped,
    /// Meshes that are not loaded, are only points, or whose data is only on the GPU.
    pub meshes: usize,
}

impl fmt::Display for LeftOut {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.meshes, self.geometry.is_empty()) {
            (0, _) => return write!(f, "{}", self.geometry),
            (_, true) => f.write_str("skipped")?,
            (_, false) => write!(f, "{},", self.geometry)?,
        }
        write!(
            f,
            " {} meshes that are not loaded, are only points, or lack RenderAssetUsages::MAIN_WORLD",
            self.meshes
        )
    }
}

/// Why an export wrote nothing.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ExportError {
    /// The entity has no `PhigsCamera`.
    #[error("an SvgExport needs a PhigsCamera on the same entity")]
    NoCamera,
    /// The scene or the style cannot be drawn.
    #[error(transparent)]
    Draw(#[from] DrawError),
    /// The file cannot be written.
    #[error("cannot write {}: {source}", path.display())]
    Io {
        /// The file.
        path: PathBuf,
        /// The cause.
        source: io::Error,
    },
}

impl ExportError {
    fn io(path: &Path, source: io::Error) -> Self {
        Self::Io { path: path.into(), source }
    }
}

type Outcome = (Option<String>, Result<LeftOut, ExportError>);

struct Job {
    camera: Entity,
    path: PathBuf,
    work: Work<Outcome>,
}

pub(crate) fn plugin(app: &mut App) {
    let busy = |exports: Query<(), With<SvgExport>>, jobs: Res<Jobs>| {
        !(exports.is_empty() && jobs.is_empty())
    };
    app.init_resource::<Jobs>().add_systems(
        PostUpdate,
        run.run_if(busy).after(PhigsSystems::Face).after(VisibilitySystems::VisibilityPropagate),
    );
}

/// Jobs outlive their components, so that every export is reported.
#[derive(Resource, Default, Deref, DerefMut)]
struct Jobs(Vec<Job>);

/// Starts a job for each new export, and reports each job that has finished.
fn run(
    mut commands: Commands,
    mut exports: Query<(Entity, &mut SvgExport, Option<&PhigsView>)>,
    meshes: gather::Meshes,
    mut jobs: ResMut<Jobs>,
) {
    for (camera, mut export, shown) in &mut exports {
        if export.progress.is_some() {
            continue;
        }
        export.progress = Some(Progress::default());
        let (export, path) = (export.clone(), export.path.clone().unwrap_or_default());
        let gathered = shown.map(|shown| (meshes.seen_by(camera, shown), shown.spec));
        let work = Work::start(move || match gathered {
            Some(((parts, meshes), view)) => export.make(Scene::new(parts), view, meshes),
            None => (None, Err(ExportError::NoCamera)),
        });
        jobs.push(Job { camera, path, work });
    }
    while let Some(index) = jobs.iter().position(|job| job.work.is_done()) {
        let Job { camera, path, work } = jobs.remove(index);
        let (svg, result) =
            work.finish().unwrap_or_else(|error| (None, Err(ExportError::io(&path, error))));
        if exports.contains(camera) && jobs.iter().all(|job| job.camera != camera) {
            commands.entity(camera).try_remove::<SvgExport>();
        }
        commands.trigger(SvgExported { entity: camera, path, svg, result });
    }
}
