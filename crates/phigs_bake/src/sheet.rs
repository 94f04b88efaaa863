//! Making the bytes of a job's files: its frames are drawn and [`pack`]ed into pages, and each page gets its [`metadata`].

pub(crate) mod file_names;
pub(crate) mod metadata;
pub(crate) mod pack;
pub(crate) mod signature;
pub(crate) mod source;

use std::collections::HashSet;

use rayon::prelude::*;

use self::{
    file_names::{FileNames, Files, PICTURES},
    metadata::Metadata,
    source::Source,
};
use crate::{
    BakeError, ModelError, Progress,
    draw::{
        frame::Frame,
        masks::Masks,
        paint::{Buffers, Painter},
    },
    model::{TextureCache, material::Material},
    plan::{
        job::{Job, Place},
        parts::Part,
        subject::Subject,
    },
};

impl Job<'_> {
    /// The end of the file name of each picture that a page has.
    pub fn picture_endings(&self) -> impl Iterator<Item = &'static str> {
        let wanted = PICTURES.into_iter().zip([true, self.bake.normals, self.bake.depth]);
        wanted.filter(|(_, is_on)| *is_on).map(|((_, ending), _)| ending)
    }

    /// The files of all its sheets, and warnings about them.
    pub fn draw(
        &self,
        subject: &Subject,
        source: Source,
        textures: &TextureCache,
        progress: &Progress,
    ) -> Result<(Files, Vec<String>), BakeError> {
        let (bake, model) = (self.bake, subject.model);
        let shown = model.instances().filter(|(node, _)| subject.parts.of_node[*node].is_some());
        let needs = |material: &mut Material| {
            material.is_smooth = bake.is_smooth();
            material.keep_maps(!bake.unlit, bake.normals);
        };
        let (mut materials, of_textures) =
            model.textured_materials(shown.map(|(_, shape)| shape.material), needs, textures);
        materials.iter_mut().for_each(Material::measure_coverage);
        let mut warnings =
            [model.warnings(), &model.bake_warnings(), &subject.warnings, &subject.parts.warnings]
                .concat();
        warnings.extend(of_textures);
        if let ([_, _, ..], None) = (&model.scenes()[..], &bake.scene) {
            let (scenes, shown) = (model.scenes(), model.scene());
            warnings.push(format!(
                "only {:?} is baked of its scenes {scenes:?}; name another to bake that",
                scenes[shown]
            ));
        }
        if self.extent().size().max_element() < 2.0 {
            warnings.push(
                "it is under two pixels across; bake it by itself, or raise the scale".into(),
            );
        }
        let drawn: HashSet<_> = self.sheets.iter().map(|sheet| sheet.part).collect();
        for (layer, name) in subject.parts.layers.iter().enumerate() {
            if !drawn.contains(&Part::Layer(layer)) {
                warnings.push(format!("the layer {name:?} has no triangles, so it has no sheet"));
            }
        }

        let (mut files, mut splits_directions) = (Files::new(), false);
        for (sheet, frames) in self.sheets.iter().zip(self.paint(subject, &materials, progress)?) {
            let pages = pack::pages(&frames, bake).ok_or_else(|| BakeError::Model {
                path: self.path.clone(),
                source: ModelError::new("a frame does not fit a page", "raise the page size"),
            })?;
            splits_directions |=
                pages.iter().any(|page| page.frames.len() % bake.directions as usize > 0);

            let names = FileNames(&sheet.stem);
            let endings: Vec<_> = self.picture_endings().collect();
            let metadata = Metadata { job: self, names, pages: &pages, source };
            let pictures = pages.par_iter().enumerate().flat_map(|(number, page)| {
                let picture =
                    move |(layer, end): (usize, &&str)| (names.of(number, end), page.png(layer));
                endings.par_iter().enumerate().map(picture)
            });
            let texts = (0..pages.len()).into_par_iter().rev();
            files.par_extend(
                pictures.chain(texts.map(|page| (names.of(page, "json"), metadata.text(page)))),
            );
        }
        if splits_directions {
            let cause = "a page is too small for all the directions of a frame";
            warnings.push(format!("{cause}, so BakedSprite cannot load the sheet"));
        }
        Ok((files, warnings))
    }

    /// The frames of each sheet.
    fn paint(
        &self,
        subject: &Subject,
        materials: &[Material],
        progress: &Progress,
    ) -> Result<Vec<Vec<(Place, Frame)>>, BakeError> {
        let (bake, cell, lenses, steps) = (self.bake, self.cell, self.lenses(), self.steps());
        let per_thread = subject.frames_per_thread(steps.len() * lenses.len());
        let steps =
            steps.into_par_iter().with_min_len(per_thread.div_ceil(lenses.len())).enumerate();
        let steps = steps.map(|(number, first)| {
            let all =
                subject.shapes(&subject.pose(&self.runs[first.run], first.step, bake.rate), true);
            let paint = |buffers: &mut Buffers, (turn, lens)| {
                let parts = self.sheets.iter().map(|sheet| (sheet.part, &all[&sheet.part][..]));
                let masks = Masks::new(
                    parts.filter(|(part, _)| subject.parts.is_mask(*part)),
                    lens,
                    bake.shadow,
                );
                let frames = self.sheets.iter().map(|sheet| {
                    progress.check()?;
                    let shapes = &all[&sheet.part];
                    let masks = &masks.of(sheet.part, shapes);
                    let painter = Painter { bake, materials, shapes, masks, lens: *lens, cell };
                    let frame = painter.paint(sheet.extents[number * lenses.len() + turn], buffers);
                    progress.advance(1);
                    Ok((Place { turn, ..first }, frame))
                });
                frames.collect::<Result<Vec<_>, BakeError>>()
            };
            let turns = lenses.par_iter().with_min_len(per_thread).enumerate();
            turns.map_init(Buffers::default, paint).collect::<Result<Vec<_>, _>>()
        });
        let mut sheets: Vec<_> = self.sheets.iter().map(|_| Vec::new()).collect();
        for frames in steps.collect::<Result<Vec<_>, _>>()?.into_iter().flatten() {
            sheets.iter_mut().zip(frames).for_each(|(sheet, frame)| sheet.push(frame));
        }
        Ok(sheets)
    }
}
