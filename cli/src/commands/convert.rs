//! `trapline convert`: the same network in another format.

use std::path::{Path, PathBuf};

use clap::ValueHint;
use trapline_network::{Format, write_network, write_network_with_plain_names};

use crate::{
    context::{Context, counted},
    exit::{Exit, Failure},
    options::ModelArgs,
    output::{Sink, Written},
};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    model: ModelArgs,

    /// The file to write, or - for standard output; a run that fails leaves it as it was
    #[arg(value_name = "OUT", value_hint = ValueHint::FilePath)]
    output: PathBuf,

    /// The format to write: bnet, booleannet, aeon or sbml [default: by the extension of OUT; bnet for -]
    #[arg(long, alias = "format", value_name = "FORMAT", help_heading = "Output")]
    to: Option<Format>,

    /// Also rename what BoolNet, AEON or mpbn would not read, such as NF-kB, 4EBP1 or Ca2+
    #[arg(long, help_heading = "Output")]
    plain_names: bool,
}

pub fn run(args: &Args, context: &Context) -> Result<Exit, Failure> {
    let by_default = (args.output == Path::new("-")).then_some(Format::Bnet);
    let Some(format) = args.to.or_else(|| Format::from_path(&args.output)).or(by_default) else {
        let name = args.output.display();
        return Err(Failure::Usage(format!("{name} names no format; add --to with bnet, booleannet, aeon or sbml")));
    };
    let model = args.model.network(context, None)?;
    let write = if args.plain_names { write_network_with_plain_names } else { write_network };
    let (text, notes) = write(&model.value, format).map_err(|error| Failure::Usage(error.to_string()))?;
    notes.iter().for_each(|note| context.note(note));
    if Format::from_path(&args.output) != Some(format) {
        let written = Written { name: &format.to_string(), extensions: &[] };
        written.note_mismatch(context, Some(&args.output), "--to chooses the format");
    }
    let mut sink = Sink::open(Some(&args.output), &args.model.model)?;
    sink.text(&text)?;
    sink.finish()?;
    let components = counted(model.value.len() as u64, "component");
    context.close(true, format!("Converted {components} from {} to {format}.", model.format));
    Ok(Exit::ANSWERED)
}
