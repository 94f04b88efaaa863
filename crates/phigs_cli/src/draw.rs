//! `phigs draw`: a hidden-line drawing of a model.

use std::path::Path;

use phigs_bake::{Model, PosedMesh};
use phigs_drawing::{DrawError, Layout, Part, Progress, Scene, Skipped, Style, svg_file::SvgFile};
use phigs_view::{ViewSpec, glam::*};

use crate::{
    pose::{self, PoseFlags},
    print, progress, views,
};

/// Where a drawing goes if no file is named.
pub const DEFAULT_FILE: &str = "drawing.svg";

/// The flags for what a drawing shows.
#[derive(clap::Args, Clone, Debug)]
pub struct StyleFlags {
    /// Draw hidden lines dashed
    #[arg(long)]
    pub hidden: bool,
    /// Leave out the lines where faces pass through each other
    #[arg(long)]
    pub no_intersections: bool,
    /// Shade the faces
    #[arg(long)]
    pub fill: bool,
    /// Draw to true scale, with this many millimetres to a unit
    #[arg(long, value_name = "MM")]
    pub scale: Option<f32>,
    /// Draw front, top and side views too, in first- or third-angle layout
    #[arg(long, value_parser = ["first", "third"])]
    pub sheet: Option<String>,
}

impl StyleFlags {
    /// The style of the SVG file.
    pub fn style(&self, title: String) -> Style {
        let style = Style::default().with_title(title).with_hidden_lines(self.hidden);
        self.scale.into_iter().fold(style, Style::with_scale)
    }

    /// The layout of the sheet, if there is to be one.
    #[must_use]
    pub fn layout(&self) -> Option<Layout> {
        let named = |name| if name == "first" { Layout::FirstAngle } else { Layout::ThirdAngle };
        self.sheet.as_deref().map(named)
    }
}

/// The view that `--view` names. A preset is aimed at the box between two corners.
pub fn view(wanted: Option<&str>, bounds: [Vec3; 2]) -> Result<ViewSpec, String> {
    let mut known = views::presets(|view| views::framed(view, bounds));
    known.extend(views::book());
    let index = wanted.map_or(Ok(0), |wanted| views::pick(wanted, &mut known))?;
    Ok(known[index].1)
}

/// Draws a model, or its `scene` of that name, into the file `svg`, or else into [`DEFAULT_FILE`]. The view's window is widened to the shape of `size`.
pub fn run(
    path: &Path,
    scene: Option<&str>,
    svg: Option<&Path>,
    wanted_view: Option<&str>,
    size: UVec2,
    pose: &PoseFlags,
    flags: &StyleFlags,
) -> Result<(), String> {
    // A wrong view is reported before a large model is read.
    let _ = view(wanted_view, [Vec3::ZERO, Vec3::ONE])?;
    let fail = |cause: String| format!("cannot show {}: {cause}", path.display());
    let mut model = Model::open(path).map_err(|error| fail(error.to_string()))?;
    if let Some(wanted) = scene {
        let names = model.scenes();
        model.set_scene(
            pose::find("scene", wanted, &Vec::from_iter(names.iter().map(String::as_str)))
                .map_err(fail)?,
        );
    }
    if model.size() > Scene::MAX_SIZE {
        return Err(fail(DrawError::TooLarge(model.size()).to_string()));
    }
    let view_file = wanted_view.filter(|view| views::is_path(view)).map(Into::into);
    let file = SvgFile {
        path: svg.unwrap_or(DEFAULT_FILE.as_ref()).into(),
        is_named: svg.is_some(),
        inputs: model.files().iter().cloned().chain(view_file).collect(),
    };
    let cannot_write = |error| format!("cannot write {}: {error}", file.path.display());
    file.path.parent().map_or(Ok(()), phigs_view::files::check_folder).map_err(cannot_write)?;
    file.check().map_err(cannot_write)?;
    let (moment, camera) = pose.choose(Some(&model)).map_err(fail)?;
    let bounds = model.bounds(moment).filter(|[min, max]| min != max && (max - min).is_finite());
    let bounds = bounds
        .ok_or_else(|| fail("it has no mesh with any size; export it with its meshes".into()))?;
    model.warnings().iter().for_each(|warning| eprintln!("warning: {warning}"));

    let view = camera.map_or_else(|| view(wanted_view, bounds), Ok)?;
    let view =
        view.with_size(size.as_vec2() * (view.window().size() / size.as_vec2()).max_element());
    let meshes = if flags.fill { model.colored_meshes(moment) } else { model.meshes(moment) };
    if meshes.iter().any(|mesh| mesh.triangles.is_empty() && mesh.lines.is_empty()) {
        eprintln!("warning: its points are left out");
    }
    let progress = Progress::default();
    let scene = Scene::new(meshes.into_iter().flat_map(parts))
        .with_fill(flags.fill)
        .with_intersections(!flags.no_intersections)
        .with_progress(progress.clone());
    let style = flags.style(path.file_name().unwrap_or_default().display().to_string());
    let drawn =
        progress::with_bar(|| progress.fraction(), || to_svg(&scene, view, flags.layout(), &style));
    let (text, skipped) = drawn.map_err(|error| error.to_string())?;
    file.write(&text).map_err(cannot_write)?;
    print(format_args!("wrote {}, and {skipped}", file.path.display()));
    Ok(())
}

fn parts(
    PosedMesh { name, positions, triangles, lines, color, triangle_colors, .. }: PosedMesh,
) -> Vec<Part> {
    let line = |line: &Vec<u32>| {
        Part::polyline(Vec::from_iter(line.iter().map(|&at| positions[at as usize])))
    };
    let mut parts: Vec<_> = lines.iter().map(line).collect();
    if !triangles.is_empty() {
        parts.push(Part::triangles(positions, triangles).with_triangle_colors(triangle_colors));
    }
    parts.into_iter().map(|part| part.named(&name).with_color(color)).collect()
}

fn to_svg(
    scene: &Scene,
    view: ViewSpec,
    layout: Option<Layout>,
    style: &Style,
) -> Result<(String, Skipped), DrawError> {
    Ok(match layout {
        Some(layout) => {
            let sheet = scene.draw_sheet(view, layout)?;
            (sheet.to_svg(style)?, sheet.skipped())
        }
        None => {
            let drawing = scene.draw(view)?;
            (drawing.to_svg(style)?, drawing.skipped())
        }
    })
}
