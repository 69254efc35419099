//! `trapline check --study`: does the network fit, and with which configurations? If not, which statements conflict?

use trapline_cegar::{CheckStudy, Conflict, Fit, Status};
use trapline_network::{Names, Subspace};

use super::Args;
use crate::{
    context::Context,
    exit::{Exit, Failure, cause},
    output::{Sink, Style, SubspaceWriter, escape},
    progress::Meter,
};

pub fn run(args: &Args, context: &Context) -> Result<Exit, Failure> {
    let Args { subject, goal, limits, output, .. } = args;
    let given = [
        ("--perturb", args.perturb.is_given()),
        ("--explain", args.explain),
        ("--report", args.report.path().is_some()),
    ];
    if let Some(option) = given.into_iter().find_map(|(option, is_given)| is_given.then_some(option)) {
        return Err(Failure::Usage(format!(
            "--study asks whether one network fits, and cannot be used with {option}; add --every-network to check a \
             treatment in every network that fits"
        )));
    }
    if let Some(option) = subject.first_given() {
        return Err(Failure::Usage(format!("--study asks whether one network fits, and cannot be used with {option}")));
    }
    let (files, model) = (&subject.study, args.model.network(context, limits.deadline(context))?);
    let (names, style) = (model.value.names(), output.style());
    let property = goal.resolve_optional(names)?.property(&model.set);
    let study = files.load(context, names)?.unwrap_or_default();
    files.spare(output.output.as_deref())?;
    let mut sink = output.open(context, &args.model.model)?;
    // The exit code is the answer too.
    sink.outlive_reader();

    let question = CheckStudy::new(&model.value, &study).property(property);
    let meter = Meter::start(context, |_| "checking".to_owned());
    let (fit, stats) = question.limits(limits.limits(context)).run()?;
    drop(meter);
    limits.show_stats(context, || stats);
    let conflict = match fit {
        Fit::Fits(configurations) => {
            write_configurations(&mut sink, names, style, &configurations)?;
            sink.finish()?;
            context.close(true, "The check is complete: the network fits the study.");
            return Ok(Exit::ANSWERED);
        }
        Fit::Conflict(conflict) => conflict,
        Fit::Stopped(stop) => {
            context.close(false, format!("INCOMPLETE: stopped by {}; the network may or may not fit.", cause(stop)));
            return Ok(Exit::of_stop(stop));
        }
        other => unreachable!("the verdict {other:?} has no output"),
    };
    sink.text(&match style {
        Style::Text => format!("The network does not fit the study.\n{}\n", conflict.describe(names)),
        Style::Jsonl => format!("{{\"holds\":false,\"conflict\":{}}}\n", conflict_json(names, &conflict)),
        Style::Csv => {
            let statements = conflict.statements.iter();
            let rows = statements
                .map(|statement| format!("false,{},{}\n", statement.line(), escape::csv(&statement.to_string())));
            let goal = conflict.includes_property.then(|| "false,,the goal\n".to_owned());
            format!("holds,line,statement\n{}", rows.chain(goal).collect::<String>())
        }
    })?;
    if let Some(stop) = conflict.stopped {
        sink.finish_after(Status::Stopped(stop), context)?;
        let cause = cause(stop);
        context.close(false, format!("INCOMPLETE: the network does not fit, but the conflict was stopped by {cause}."));
        return Ok(Exit::of_stop(stop));
    }
    sink.finish()?;
    context.close(true, "The check is complete: the network does not fit the study.");
    Ok(Exit::DOES_NOT_HOLD)
}

fn write_configurations(
    sink: &mut Sink,
    names: &Names,
    style: Style,
    configurations: &[(String, Subspace)],
) -> Result<(), Failure> {
    let mut writer = SubspaceWriter::new(names, style);
    sink.text(&match style {
        Style::Text if configurations.is_empty() => "The network fits the study.\n".to_owned(),
        Style::Text => "The network fits the study, with these configurations:\n".to_owned(),
        Style::Jsonl => "{\"holds\":true,\"configurations\":[".to_owned(),
        Style::Csv => writer.header(&["holds", "configuration"]),
    })?;
    for (place, (name, configuration)) in configurations.iter().enumerate() {
        let mut values = Vec::new();
        writer.write(&mut values, configuration);
        let (values, comma) = (String::from_utf8_lossy(&values), if place == 0 { "" } else { "," });
        sink.text(&match style {
            Style::Text => format!("{}: {values}\n", trapline_network::printable(name)),
            Style::Jsonl => format!("{comma}{{\"name\":{},\"values\":{values}}}", escape::json(name)),
            Style::Csv => format!("true,{},{values}\n", escape::csv(name)),
        })?;
    }
    sink.text(if style == Style::Jsonl { "]}\n" } else { "" })
}

fn conflict_json(names: &Names, conflict: &Conflict) -> String {
    let statements = conflict.statements.iter().map(|statement| {
        format!("{{\"line\":{},\"text\":{}}}", statement.line(), escape::json(&statement.to_string()))
    });
    let values = conflict.values.iter().map(|(observation, atom)| {
        format!(
            "[{},{},{}]",
            escape::json(observation),
            escape::json(names.get(atom.component())),
            u8::from(atom.value())
        )
    });
    format!(
        "{{\"statements\":[{}],\"goal\":{},\"values\":[{}],\"minimal\":{}}}",
        statements.collect::<Vec<_>>().join(","),
        conflict.includes_property,
        values.collect::<Vec<_>>().join(","),
        conflict.stopped.is_none()
    )
}
