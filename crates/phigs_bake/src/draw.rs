//! From a job that has been measured to the bytes of its files.

use rayon::prelude::*;

use crate::{
    BakeError, ModelError, Progress,
    file_names::{FileNames, Files, PICTURES},
    frame::Frame,
    job::{Job, Place, Sheet},
    material::{self, Material},
    metadata::Metadata,
    pack,
    paint::{Buffers, Painter},
    parts::Part,
    source::Source,
    subject::Subject,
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
        progress: &Progress,
    ) -> Result<(Files, Vec<String>), BakeError> {
        let (bake, model) = (self.bake, subject.model);
        let materials = material::of(model, bake.is_smooth());
        let mut warnings =
            [model.warnings(), &model.bake_warnings(), &subject.warnings, &subject.parts.warnings]
                .concat();
        if self.extent().size().max_element() < 2.0 {
            warnings.push(
                "it is under two pixels across; bake it by itself, or raise the scale".into(),
            );
        }
        for (layer, name) in subject.parts.layers.iter().enumerate() {
            if self.sheets.iter().all(|sheet| sheet.part != Part::Layer(layer)) {
                warnings.push(format!("the layer {name:?} has no triangles, so it has no sheet"));
            }
        }

        let (mut files, mut splits_directions) = (Files::new(), false);
        for sheet in &self.sheets {
            let frames = self.paint(sheet, subject, &materials, progress)?;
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

    fn paint(
        &self,
        sheet: &Sheet,
        subject: &Subject,
        materials: &[Material],
        progress: &Progress,
    ) -> Result<Vec<(Place, Frame)>, BakeError> {
        let (bake, cell, lenses) = (self.bake, self.cell, self.lenses());
        let steps = self.steps().into_par_iter().zip(sheet.extents.par_chunks(lenses.len()));
        let steps = steps.map(|(first, extents)| {
            let pose = subject.pose(&self.runs[first.run], first.step, bake.rate);
            let shapes = &subject.shapes(sheet.part, &pose, true);
            let masks = subject.parts.masks_of(sheet.part);
            let masks = &Vec::from_iter(masks.flat_map(|part| subject.shapes(part, &pose, false)));
            let frames = lenses.par_iter().enumerate().map_init(
                Buffers::default,
                |buffers, (turn, &lens)| {
                    progress.check()?;
                    let painter = Painter { bake, materials, shapes, masks, lens, cell };
                    let frame = painter.paint(extents[turn], buffers);
                    progress.advance(1);
                    Ok((Place { turn, ..first }, frame))
                },
            );
            frames.collect::<Result<Vec<_>, BakeError>>()
        });
        Ok(steps.collect::<Result<Vec<_>, _>>()?.into_iter().flatten().collect())
    }
}
