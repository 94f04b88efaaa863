//! The names of a sheet's files.

/// The key in the JSON, and the end of the file's name, for the colours, the normals and the depths.
pub(crate) const PICTURES: [(&str, &str); 3] =
    [("image", "png"), ("normalMap", "normal.png"), ("depthMap", "depth.png")];

/// Each file's name and bytes. The first JSON file of the model's main sheet is last.
pub(crate) type Files = Vec<(String, Vec<u8>)>;

/// The names of a sheet's files, which all start with this stem.
#[derive(Clone, Copy)]
pub(crate) struct FileNames<'a>(pub &'a str);

impl FileNames<'_> {
    /// `ending` is `json`, or one from [`PICTURES`].
    pub fn of(self, page: usize, ending: &str) -> String {
        match page {
            0 => format!("{}.{ending}", self.0),
            _ => format!("{}.{}.{ending}", self.0, page + 1),
        }
    }
}
