//! Records the solver calls of real reprogramming questions, and replays them on our solver, batsat and CaDiCaL.
//!
//! Usage: `solver-replay [FILTER]`. Only the questions whose model's name holds FILTER are run.
//!
//! Our solver is timed twice. *As called*, it repeats the recorded run: it takes the brancher's decisions, stops at a
//! partial model where the brancher did, and may forget lemmas. The peers can do none of this. With *whole models*, it
//! has exactly their task: it makes its own decisions, assigns every variable, and keeps every lemma.

mod encoding;
mod ours;
mod peers;

use std::time::Duration;

use trapline_benches::{cpu_time, data_folder};
use trapline_cegar::{Method, Property, Reprogram};
use trapline_network::load_network;
use trapline_solver::record::{Event, RecordedCall, record};

use self::{
    encoding::{Knob, Setup},
    ours::Task,
    peers::{Batsat, Cadical, Peer},
};

/// A model, a marker, the most clamps, and the components that may not be clamped.
type Question = (&'static str, &'static str, usize, &'static [&'static str]);

/// Rows of the tables of known answers that are large enough to time, and that the peers get through in seconds.
const QUESTIONS: [Question; 4] = [
    ("moon/L3", "p=1", 6, &["Apoptosis", "Growth_Arrest", "Proliferation"]),
    ("trappist/200_cho_2016_all_pos", "CHK1=1,LARG=0,PIP_4=0", 6, &[]),
    ("trappist/1659_S1_Table", "n5836=0", 6, &[]),
    ("trappist/4691_turei_2016", "O76075=0,P39019=1,Q9NRM6=0", 4, &[]),
];

/// Ours, and each peer in its best setup, count with the best of this many runs.
const RUNS: usize = 3;

fn main() {
    let filter = std::env::args().nth(1).unwrap_or_default();
    let ratios: Vec<[f64; 2]> = QUESTIONS.iter().filter(|question| question.0.contains(&filter)).map(compare).collect();
    if ratios.is_empty() {
        eprintln!("error: no model's name holds {filter:?}");
        std::process::exit(2);
    }
    let mean = |task: usize| ratios.iter().map(|ratio| ratio[task]).product::<f64>().powf(1.0 / ratios.len() as f64);
    println!("Geometric mean against the faster peer: {:.1}x as called, {:.1}x with whole models", mean(0), mean(1));
}

/// Prints the times of one question. Returns the faster peer's time over ours, as called and with whole models.
fn compare(question: &Question) -> [f64; 2] {
    let events = record_question(question);
    let recorded: Vec<bool> = calls(&events).filter_map(|call| call.verdict).collect();
    let verdicts = ours::replay(&events, Task::WholeModels);
    assert!(ours::replay(&events, Task::AsCalled) == recorded, "the replay departs from the recorded run");
    // A recorded model may be partial, or break a forgotten lemma, so only a recorded refutation binds the others.
    assert!(recorded.iter().zip(&verdicts).all(|(&then, &now)| then || !now), "a refuted call has a model");
    let models = |verdicts: &[bool]| verdicts.iter().filter(|&&sat| sat).count();
    let (model, marker, size, _) = question;
    println!(
        "{model}, {marker}, k={size}: {} calls; {} have a model as called, and {} a whole one",
        recorded.len(),
        models(&recorded),
        models(&verdicts)
    );

    let peers = [tune::<Batsat>(&events, &verdicts), tune::<Cadical>(&events, &verdicts)];
    // The final runs take turns, so that a slow spell of the machine does not fall on one solver.
    let mut best = [Duration::MAX; 4];
    for _ in 0..RUNS {
        let times = [
            cpu_time(|| ours::replay(&events, Task::AsCalled)).1,
            cpu_time(|| ours::replay(&events, Task::WholeModels)).1,
            time::<Batsat>(&events, &peers[0], &verdicts, best[2]),
            time::<Cadical>(&events, &peers[1], &verdicts, best[3]),
        ];
        best = std::array::from_fn(|solver| best[solver].min(times[solver]));
    }
    let [as_called, whole, batsat, cadical] = best.map(|time| time.as_secs_f64());
    let ratios = [as_called, whole].map(|ours| batsat.min(cadical) / ours);
    println!("  trapline, as called    {as_called:8.3} s  {:.1}x", ratios[0]);
    println!("  trapline, whole models {whole:8.3} s  {:.1}x", ratios[1]);
    println!("  batsat                 {batsat:8.3} s  {:?}", peers[0]);
    println!("  cadical                {cadical:8.3} s  {:?}", peers[1]);
    ratios
}

/// Answers a question on one thread by certificates alone, so that all calls are the verifier's.
fn record_question(&(model, marker, size, excluded): &Question) -> Vec<Event> {
    let network = load_network(data_folder().join(format!("{model}.bnet")), None).expect("a readable model").value;
    let atoms = |text: &str| network.names().parse_assignment(text).expect("components of the model");
    let clamps = excluded.iter().flat_map(|name| [format!("{name}=0"), format!("{name}=1")]);
    let excluded: Vec<_> = clamps.flat_map(|clamp| atoms(&clamp)).collect();
    let question = Reprogram::new(&network, Property::marker(&atoms(marker))).max_size(size).exclude(&excluded);
    let logs = record(|| question.method(Method::Certificates).threads(1).run().expect("a question").for_each(drop));
    let mut used = logs.into_iter().filter(|events| calls(events).next().is_some());
    let events = used.next().expect("the question needs a solver");
    assert!(used.next().is_none(), "one thread has one solver");
    events
}

fn calls(events: &[Event]) -> impl Iterator<Item = &RecordedCall> {
    events.iter().filter_map(|event| if let Event::Call(call) = event { Some(&**call) } else { None })
}

/// Finds a peer's best setup: it turns each knob in turn, and leaves it where the replay is faster.
fn tune<P: Peer>(events: &[Event], verdicts: &[bool]) -> Setup {
    let mut setup: Setup = P::FIRST_GUESS.iter().copied().collect();
    let mut best = time::<P>(events, &setup, verdicts, Duration::MAX);
    for &knob in Knob::OF_ENCODING.iter().chain(P::KNOBS) {
        let turned = &setup ^ &Setup::from([knob]);
        let time = time::<P>(events, &turned, verdicts, best);
        if time < best {
            (setup, best) = (turned, time);
        }
    }
    setup
}

/// The CPU time of a replay, which is cut short once it has taken more than `limit`. Checks each verdict reached.
fn time<P: Peer>(events: &[Event], setup: &Setup, verdicts: &[bool], limit: Duration) -> Duration {
    let (reached, time) = cpu_time(|| encoding::replay::<P>(events, setup, limit));
    assert!(verdicts.starts_with(&reached), "{} with {setup:?} disagrees with us", std::any::type_name::<P>());
    assert!(reached.len() == verdicts.len() || time > limit, "the replay left calls out");
    time
}
