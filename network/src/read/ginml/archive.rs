//! `.zginml`: a zip archive that holds the model as one `.ginml` file, beside settings of GINsim's analyses.

use std::io::{Cursor, Read};

use zip::ZipArchive;

use crate::{ReadError, limits, printable};

/// Where GINsim puts the model, and where its early versions did.
const MODEL_ENTRIES: [&str; 2] = ["GINsim-data/regulatoryGraph.ginml", "ginml"];

pub(in crate::read) fn is_archive(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"PK\x05\x06")
}

/// The name and the content of the model's entry.
pub(in crate::read) fn unpack(bytes: &[u8]) -> Result<(String, Vec<u8>), ReadError> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(|error| damaged(&error))?;
    let names: Vec<String> = archive.file_names().filter_map(|name| Some(name.ok()?.into_owned())).collect();
    let name = model_entry(&names)?;
    let entry = archive.by_name(name).map_err(|error| damaged(&error))?;
    let too_large = || ReadError::new("unpacked, the model is larger than 512 MiB, which is the limit");
    if entry.size() > limits::FILE_BYTES {
        return Err(too_large());
    }
    // The size that the archive states may be false.
    let mut content = Vec::new();
    entry.take(limits::FILE_BYTES + 1).read_to_end(&mut content).map_err(|error| damaged(&error))?;
    if content.len() as u64 > limits::FILE_BYTES { Err(too_large()) } else { Ok((name.to_owned(), content)) }
}

/// GINsim's own entry, or else the only `.ginml` file, as in an archive that was unpacked and packed again.
fn model_entry(names: &[String]) -> Result<&str, ReadError> {
    if let Some(own) = MODEL_ENTRIES.into_iter().find(|own| names.iter().any(|name| name == own)) {
        return Ok(own);
    }
    let is_model = |name: &&String| name.to_ascii_lowercase().ends_with(".ginml") && !name.starts_with("__MACOSX/");
    let models: Vec<_> = names.iter().filter(is_model).take(2).collect();
    let is_sheet = names.iter().any(|name| name == "xl/workbook.xml" || name == "content.xml");
    Err(ReadError::new(match models[..] {
        [only] => return Ok(only),
        [] if is_sheet => "this is a spreadsheet (.xlsx or .ods); save the sheet as CSV, and open that file",
        [] => "this zip archive holds no GINsim model; unpack it, and open the model in it",
        _ => "this zip archive holds several .ginml files; unpack it, and open one of them",
    }))
}

fn damaged(error: &dyn std::fmt::Display) -> ReadError {
    let cause: String = printable(&error.to_string()).chars().take(160).collect();
    ReadError::new(format!(
        "this zip archive is damaged, cut short, or packed in a way that GINsim does not use ({cause}); download it \
         again, or save it again from GINsim"
    ))
}
