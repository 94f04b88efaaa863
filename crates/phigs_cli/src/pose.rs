//! Choosing a moment of a model's animations, and one of its cameras.

use phigs_bake::Model;
use phigs_view::ViewSpec;

/// The flags for the model that `--scene` names.
#[derive(clap::Args, Clone, Debug, Default)]
pub struct PoseFlags {
    /// Pose the model with the animation that has this name or number
    #[arg(long, value_name = "NAME")]
    pub animation: Option<String>,
    /// How far into that animation, or else the first, to pose it
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub time: Option<f32>,
    /// Start from the model's own camera with this name or number, or else its first
    #[arg(long, value_name = "NAME", num_args = 0..=1, default_missing_value = "0", conflicts_with = "view")]
    pub camera: Option<String>,
}

/// Reads the value of `--time`.
fn seconds(text: &str) -> Result<f32, &'static str> {
    text.parse()
        .ok()
        .filter(|time| (0.0..f32::INFINITY).contains(time))
        .ok_or("give a number from 0 up")
}

/// The place in `names` of the one with this name or number.
pub(crate) fn find(kind: &str, wanted: &str, names: &[&str]) -> Result<usize, String> {
    let exact = names.iter().position(|name| *name == wanted);
    let alike = || names.iter().position(|name| name.to_lowercase() == wanted.to_lowercase());
    let numbered = || wanted.parse().ok().filter(|&number| number < names.len());
    exact.or_else(alike).or_else(numbered).ok_or_else(|| match names {
        [] => format!("it has no {kind}; leave that flag out"),
        _ => format!("it has no {kind} {wanted:?}; choose from {names:?}"),
    })
}

impl PoseFlags {
    /// The number of the animation with the time in it, and the view, that the flags ask for.
    pub fn choose(
        &self,
        model: Option<&Model>,
    ) -> Result<(Option<(usize, f32)>, Option<ViewSpec>), String> {
        let names: Vec<_> =
            model.into_iter().flat_map(Model::animations).map(|one| one.0).collect();
        let animation = self.animation.as_deref().or(self.time.map(|_| "0"));
        let animation = animation.map(|wanted| find("animation", wanted, &names)).transpose()?;
        let moment = animation.map(|number| (number, self.time.unwrap_or(0.0)));
        let Some(wanted) = &self.camera else { return Ok((moment, None)) };
        let cameras = model.map(|model| model.cameras(moment)).unwrap_or_default();
        let names: Vec<_> = cameras.iter().map(|(name, _)| name.as_str()).collect();
        let (name, view) = &cameras[find("camera", wanted, &names)?];
        view.matrices()
            .map_err(|error| format!("the {error} in its camera {name:?}; use --view"))?;
        Ok((moment, Some(*view)))
    }
}
