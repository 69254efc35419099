//! A file's extension promises a format. If another one is written, the user is told.

use std::path::Path;

use crate::context::Context;

/// Extensions from which people and programs expect a certain format. Any other, such as `.txt`, promises nothing.
const TELLING: &str = "aeon arrow bnet bz2 csv doc docx dot feather gif gml graphml gv gz h5 hdf5 htm html ipynb jpeg \
                       jpg json jsonl mat ndjson npy npz ods odt parquet pdf pickle pkl png pptx ps rdata rds rtf sbml \
                       sif sqlite svg tab tif tiff tsv xls xlsm xlsx xml xz yaml yml zip zst";

/// A format that a command writes.
#[derive(Clone, Copy)]
pub struct Written<'a> {
    /// What messages call it.
    pub name: &'a str,
    /// The extensions that suit it.
    pub extensions: &'a [&'a str],
}

impl Written<'static> {
    pub const TEXT: Self = Written { name: "plain text", extensions: &[] };
    pub const JSON_LINES: Self = Written { name: "JSON Lines", extensions: &["jsonl", "ndjson", "json"] };
    pub const CSV: Self = Written { name: "CSV", extensions: &["csv"] };
}

impl Written<'_> {
    /// Gives a note if the extension of `path` promises something else. It ends with the `advice`.
    pub fn note_mismatch(self, context: &Context, path: Option<&Path>, advice: &str) {
        let Some((path, extension)) = path.and_then(|path| Some((path, path.extension()?.to_str()?))) else { return };
        let extension = extension.to_ascii_lowercase();
        if TELLING.split(' ').any(|telling| telling == extension) && !self.extensions.contains(&&*extension) {
            context.note(format!("{} is written as {}, not as .{extension}; {advice}", path.display(), self.name));
        }
    }
}
