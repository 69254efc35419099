//! `trapline sat`: a DIMACS formula in, the output of the SAT competition out.

use std::{
    fs::File,
    io::{self, Write},
    path::{Path, PathBuf},
    sync::{
        Arc, Mutex,
        mpsc::{self, RecvTimeoutError},
    },
    time::Duration,
};

use clap::ValueHint;
use trapline_cegar::Stop;
use trapline_network::{decode_text, read_bytes};
use trapline_solver::{Assignment, Interrupt, Outcome, Proof, Solver, dimacs::Cnf};

use crate::{
    context::{Context, counted},
    exit::{self, Exit, Failure},
    options::LimitArgs,
    output::Sink,
    signals,
};

const SATISFIABLE: Exit = Exit(10);
const UNSATISFIABLE: Exit = Exit(20);
/// If the header declares more variables, a model leaves out those that are in no clause.
const MOST_LISTED_UNUSED: u32 = 1_000_000;
const LITS_PER_LINE: usize = 10;
const CONFLICTS_PER_MEMORY_CHECK: u64 = 10_000;
const SIGNAL_POLL: Duration = Duration::from_millis(20);

#[derive(clap::Args)]
pub struct Args {
    /// The formula in DIMACS CNF, or - for standard input
    #[arg(value_name = "FILE", value_hint = ValueHint::FilePath)]
    formula: PathBuf,

    /// Write a DRAT proof, as text, to this file; a run that fails or is stopped leaves it as it was
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath, help_heading = "Output")]
    proof: Option<PathBuf>,

    #[command(flatten)]
    limits: LimitArgs,
}

enum Answer {
    /// The value of each variable that occurs.
    Model(Vec<bool>),
    NoModel,
    Stopped(Stop),
}

pub fn run(args: &Args, context: &Context) -> Result<Exit, Failure> {
    let cnf = read(&args.formula)?;
    let proof = args.proof.as_deref().map(|path| Sink::open(Some(path), &args.formula)).transpose()?;
    let proof = proof.map(|sink| ProofSink(Arc::new(Mutex::new(sink))));
    let mut solver = cnf.solver(proof.clone().map(Proof::new));
    solver.set_deadline(args.limits.deadline(context));
    let answer = heeding_signals(solver.interrupt(), || solve(&mut solver, &cnf, args.limits.max_memory));
    solver.finish_proof().map_err(|error| Failure::Usage(error.to_string()))?;
    if let Some(proof) = proof.filter(|_| !matches!(answer, Answer::Stopped(_))) {
        proof.finish()?;
    }

    let mut sink = Sink::standard_output();
    sink.outlive_reader();
    let (exit, verdict) = match &answer {
        Answer::Model(values) => {
            sink.text("s SATISFIABLE\n")?;
            write_model(&mut sink, &cnf, values)?;
            (SATISFIABLE, "Satisfiable".to_owned())
        }
        Answer::NoModel => {
            sink.text("s UNSATISFIABLE\n")?;
            (UNSATISFIABLE, "Unsatisfiable".to_owned())
        }
        &Answer::Stopped(stop) => {
            sink.text("s UNKNOWN\n")?;
            (Exit::of_stop(stop), format!("UNDECIDED: stopped by {}", exit::cause(stop)))
        }
    };
    sink.finish()?;
    let stats = solver.stats();
    let work = [("conflicts", stats.conflicts), ("decisions", stats.decisions), ("propagations", stats.propagations)];
    let kept = [("restarts", stats.restarts), ("learned clauses kept", stats.learned_kept)];
    args.limits.show_own_stats(context, work.into_iter().chain(kept));
    let (vars, clauses) = (counted(cnf.vars().len() as u64, "variable"), counted(cnf.clauses().len() as u64, "clause"));
    context.close(!matches!(answer, Answer::Stopped(_)), format!("{verdict} ({vars}, {clauses})."));
    Ok(exit)
}

fn read(path: &Path) -> Result<Cnf, Failure> {
    let is_stdin = path == Path::new("-");
    let name = if is_stdin { "standard input".to_owned() } else { path.display().to_string() };
    let in_file = |error: &dyn std::fmt::Display| Failure::Usage(format!("{name}: {error}"));
    let bytes = match is_stdin {
        true => read_bytes(io::stdin().lock()),
        false => read_bytes(File::open(path).map_err(|error| in_file(&error))?),
    };
    let bytes = bytes.map_err(|error| in_file(&error))?;
    let text = decode_text(&bytes).map_err(|error| in_file(&error))?;
    Cnf::parse(text.as_bytes()).map_err(|error| in_file(&error))
}

/// Runs `work`, and raises `interrupt` if Ctrl-C or SIGTERM comes meanwhile.
fn heeding_signals<T>(interrupt: Interrupt, work: impl FnOnce() -> T) -> T {
    let (cancel, (_working, done)) = (signals::cancel_handle(), mpsc::channel::<()>());
    std::thread::spawn(move || {
        while done.recv_timeout(SIGNAL_POLL) == Err(RecvTimeoutError::Timeout) {
            if cancel.is_cancelled() {
                interrupt.raise();
            }
        }
    });
    work()
}

/// A proof that cannot be written counts as a stop here, and is reported when it is finished.
fn solve(solver: &mut Solver, cnf: &Cnf, max_memory: Option<usize>) -> Answer {
    let budget = max_memory.map_or(u64::MAX, |_| CONFLICTS_PER_MEMORY_CHECK);
    let values = |model: Assignment<'_>| cnf.vars().map(|(var, _)| model.is_true(var.positive())).collect();
    while max_memory.is_none_or(|bytes| solver.memory() <= bytes) {
        return match solver.call().conflict_budget(budget).solve().expect("the call asks for nothing that can fail") {
            Outcome::Sat(model) => Answer::Model(values(model)),
            Outcome::Unsat(_) => Answer::NoModel,
            Outcome::Stopped(trapline_solver::Stop::Budget) => continue,
            Outcome::Stopped(trapline_solver::Stop::Deadline) => Answer::Stopped(Stop::Timeout),
            Outcome::Stopped(_) => Answer::Stopped(Stop::Cancelled),
        };
    }
    Answer::Stopped(Stop::Memory)
}

fn write_model(sink: &mut Sink, cnf: &Cnf, values: &[bool]) -> Result<(), Failure> {
    let listed_unused = Some(cnf.declared_vars()).filter(|&vars| vars <= MOST_LISTED_UNUSED).unwrap_or(0);
    let mut lits: Vec<i64> = (1..=listed_unused).map(|number| -i64::from(number)).collect();
    for ((_, number), &value) in cnf.vars().zip(values) {
        let lit = i64::from(number) * if value { 1 } else { -1 };
        if number <= listed_unused { lits[number as usize - 1] = lit } else { lits.push(lit) }
    }
    lits.push(0);
    let line = |lits: &[i64]| format!("v{}\n", lits.iter().map(|lit| format!(" {lit}")).collect::<String>());
    lits.chunks(LITS_PER_LINE).try_for_each(|lits| sink.text(&line(lits)))
}

/// The proof's file, which the solver writes and this command puts in its place.
#[derive(Clone)]
struct ProofSink(Arc<Mutex<Sink>>);

impl ProofSink {
    fn with(&self, action: impl FnOnce(&mut Sink) -> Result<(), Failure>) -> io::Result<()> {
        action(&mut self.0.lock().expect("one thread uses it")).map_err(io::Error::other)
    }

    fn finish(self) -> Result<(), Failure> {
        std::mem::replace(&mut *self.0.lock().expect("one thread uses it"), Sink::standard_output()).finish()
    }
}

impl Write for ProofSink {
    fn write(&mut self, ascii: &[u8]) -> io::Result<usize> {
        self.with(|sink| sink.text(&String::from_utf8_lossy(ascii))).map(|()| ascii.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.with(Sink::flush)
    }
}
