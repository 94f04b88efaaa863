//! The matrices that a valid view gives, one for each step of the viewing pipeline.

use std::fmt;

use glam::{DMat4, DVec3, Mat4, Vec3, Vec3Swizzles, dvec3, dvec4};

use crate::{
    NpcViewport, ViewError, ViewField, ViewKind, ViewSpec,
    frame::{Frame, check_finite},
};

/// One factor of the normalising transformation. It prints as the book's symbol.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Step {
    /// T(−VRP) moves the VRP to the origin.
    TranslateVrp,
    /// R turns u, v and n onto x, y and z.
    Rotate,
    /// T(−PRP) moves the eye to the origin. Perspective only.
    TranslatePrp,
    /// SH turns the projector through the window's centre onto z. In a parallel view it leaves the
    /// view plane where it is.
    Shear,
    /// T_par moves the centre of the front plane to the origin. Parallel only.
    TranslateFront,
    /// S_par or S_per gives the volume its canonical size.
    Scale,
    /// M warps the canonical pyramid into the canonical box. Perspective only.
    Warp,
}

impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::TranslateVrp => "T(-VRP)",
            Self::Rotate => "R",
            Self::TranslatePrp => "T(-PRP)",
            Self::Shear => "SH",
            Self::TranslateFront => "T_par",
            Self::Scale => "S",
            Self::Warp => "M",
        })
    }
}

const PARALLEL_STEPS: &[Step] =
    &[Step::TranslateVrp, Step::Rotate, Step::Shear, Step::TranslateFront, Step::Scale];
const PERSPECTIVE_STEPS: &[Step] =
    &[Step::TranslateVrp, Step::Rotate, Step::TranslatePrp, Step::Shear, Step::Scale, Step::Warp];

/// The matrices of a valid view, from [`ViewSpec::matrices`](crate::ViewSpec::matrices). They are
/// multiplied out in double precision and are always finite.
///
/// # Without a front or back plane
/// The volume is then unbounded on that side, and these stand-ins set the scale of z. They cut
/// nothing and have no effect on x or y in the picture.
///
/// | | front | back |
/// | --- | --- | --- |
/// | parallel | 100 window sizes before the view plane | 100 window sizes beyond it |
/// | perspective | 1/100 of the way from the eye to the view plane | 1000 times that way |
///
/// A window size is its longer side. If the one given plane is further out on the missing plane's
/// side than the view plane, the stand-in is measured from it instead.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ViewMatrices(pub(crate) Frame);

impl ViewMatrices {
    /// The view orientation matrix, R · T(−VRP).
    #[must_use]
    pub fn vrc_from_world(&self) -> Mat4 {
        self.product(&self.order()[..2]).as_mat4()
    }

    /// The inverse of the view orientation matrix. Its columns are u, v, n and the VRP.
    #[must_use]
    pub fn world_from_vrc(&self) -> Mat4 {
        Mat4::from_mat3_translation(self.0.axes.as_mat3(), self.0.vrp.as_vec3())
    }

    /// The view mapping matrix, which takes the view volume in VRC to `viewport`.
    #[must_use]
    pub fn npc_from_vrc(&self, viewport: NpcViewport) -> Mat4 {
        (viewport.npc_from_clip().as_dmat4() * self.product(&self.order()[2..])).as_mat4()
    }

    /// N_par for a parallel view, N_per for a perspective one.
    #[doc(alias("N_par", "N_per"))]
    #[must_use]
    pub fn canonical_from_world(&self) -> Mat4 {
        let order = self.order();
        self.product(order.strip_suffix(&[Step::Warp]).unwrap_or(order)).as_mat4()
    }

    /// N_par for a parallel view, N′_per = M · N_per for a perspective one.
    #[must_use]
    pub fn clip_from_world(&self) -> Mat4 {
        self.product(self.order()).as_mat4()
    }

    /// The whole transformation, from the world to the unit cube.
    #[must_use]
    pub fn npc_from_world(&self) -> Mat4 {
        (NpcViewport::UNIT.npc_from_clip().as_dmat4() * self.product(self.order())).as_mat4()
    }

    /// The factors of [`clip_from_world`](Self::clip_from_world), in the order they act on a point.
    pub fn steps(&self) -> impl Iterator<Item = (Step, Mat4)> {
        self.order().iter().map(|&step| (step, self.factor(step).as_mat4()))
    }

    /// One factor, or `None` if this kind of view has no such step.
    #[must_use]
    pub fn step(&self, step: Step) -> Option<Mat4> {
        self.order().contains(&step).then(|| self.factor(step).as_mat4())
    }

    /// Where a world point lands in NPC. It is in view if x and y are between 0 and 1.
    ///
    /// # Errors
    /// If the point is not finite, lands beyond the range of `f32`, or is at or behind the eye.
    pub fn project(&self, world: Vec3) -> Result<Vec3, ViewError> {
        check_finite(ViewField::Point, &world.to_array())?;
        let f = &self.0;
        let vrc = f.to_vrc(world.as_dvec3());
        let xy = (f.on_view_plane(vrc)? - f.center) / f.size + 0.5;
        let mut z = (vrc.z - f.back) / (f.front - f.back);
        if f.kind == ViewKind::Perspective {
            z *= (f.prp.z - f.front) / (f.prp.z - vrc.z);
        }
        narrow(xy.extend(z))
    }

    /// The world point that lands at `npc`.
    ///
    /// # Errors
    /// If `npc` is not finite, or no finite point in front of the eye lands there.
    pub fn unproject(&self, npc: Vec3) -> Result<Vec3, ViewError> {
        check_finite(ViewField::Point, &npc.to_array())?;
        let (f, npc) = (&self.0, npc.as_dvec3());
        let on_plane = (f.center + (npc.xy() - 0.5) * f.size).extend(f.view_plane);
        let vrc = match f.kind {
            ViewKind::Parallel => {
                let n = f.back + npc.z * (f.front - f.back);
                on_plane + (-f.shear).extend(1.0) * (n - f.view_plane)
            }
            ViewKind::Perspective => {
                let nearness = npc.z / (f.prp.z - f.front) + (1.0 - npc.z) / (f.prp.z - f.back);
                if nearness <= 0.0 {
                    return Err(ViewError::PointBehindEye);
                }
                f.prp + (on_plane - f.prp) / (nearness * (f.prp.z - f.view_plane))
            }
        };
        narrow(f.to_world(vrc))
    }

    fn order(&self) -> &'static [Step] {
        match self.0.kind {
            ViewKind::Parallel => PARALLEL_STEPS,
            ViewKind::Perspective => PERSPECTIVE_STEPS,
        }
    }

    fn product(&self, steps: &[Step]) -> DMat4 {
        steps.iter().fold(DMat4::IDENTITY, |product, &step| self.factor(step) * product)
    }

    fn factor(&self, step: Step) -> DMat4 {
        let f = &self.0;
        let parallel = f.kind == ViewKind::Parallel;
        let (near, far) = (f.prp.z - f.front, f.prp.z - f.back);
        match step {
            Step::TranslateVrp => DMat4::from_translation(-f.vrp),
            Step::Rotate => DMat4::from_mat3(f.axes.transpose()),
            Step::TranslatePrp => DMat4::from_translation(-f.prp),
            Step::Shear => {
                let fixed_plane = if parallel { f.view_plane } else { 0.0 };
                DMat4 {
                    z_axis: f.shear.extend(1.0).extend(0.0),
                    w_axis: (-f.shear * fixed_plane).extend(0.0).extend(1.0),
                    ..DMat4::IDENTITY
                }
            }
            Step::TranslateFront => DMat4::from_translation(-f.center.extend(f.front)),
            Step::Scale if parallel => {
                DMat4::from_scale((2.0 / f.size).extend(1.0 / (f.front - f.back)))
            }
            Step::Scale => {
                let focal = 2.0 * (f.prp.z - f.view_plane) / f.size;
                DMat4::from_scale(dvec3(focal.x, focal.y, 1.0) / far)
            }
            Step::Warp => {
                // With z_min = −near/far, these are 1/(1 + z_min) and −z_min/(1 + z_min).
                let depth = f.front - f.back;
                DMat4 {
                    z_axis: dvec4(0.0, 0.0, far / depth, -1.0),
                    w_axis: dvec4(0.0, 0.0, near / depth, 0.0),
                    ..DMat4::IDENTITY
                }
            }
        }
    }
}

fn narrow(point: DVec3) -> Result<Vec3, ViewError> {
    let point = point.as_vec3();
    if point.is_finite() { Ok(point) } else { Err(ViewError::TooLarge(ViewField::Point)) }
}

impl ViewSpec {
    /// Checks the view and returns its matrices.
    ///
    /// # Errors
    /// The first thing that is wrong with the view.
    pub fn matrices(&self) -> Result<ViewMatrices, ViewError> {
        Frame::new(self).map(ViewMatrices)
    }

    /// Short for [`ViewMatrices::npc_from_world`].
    ///
    /// # Errors
    /// If the view is invalid.
    pub fn npc_from_world(&self) -> Result<Mat4, ViewError> {
        Ok(self.matrices()?.npc_from_world())
    }

    /// Short for [`ViewMatrices::project`].
    ///
    /// # Errors
    /// If the view is invalid or the point has no picture.
    pub fn project(&self, world: Vec3) -> Result<Vec3, ViewError> {
        self.matrices()?.project(world)
    }

    /// Short for [`ViewMatrices::unproject`].
    ///
    /// # Errors
    /// If the view is invalid or no point has that picture.
    pub fn unproject(&self, npc: Vec3) -> Result<Vec3, ViewError> {
        self.matrices()?.unproject(npc)
    }
}
