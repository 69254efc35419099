//! `effects`, `trapspaces --show`, and what `check --explain` says of a failure.

use crate::support::{Folder, endless_model, inputs_model, sorted_lines};

#[test]
fn each_format_has_the_components_that_differ() {
    let folder = Folder::new();
    let ask = "effects gate.bnet --set b=0,c=0 --perturb a=1,c=0";
    assert_eq!(folder.run(ask).ends(0, &["2 of 4 components change"]), "a: varies -> 1\nout: varies -> 1\n");
    assert_eq!(folder.run(&format!("{ask} --format csv")).ok(), "name,before,after\na,varies,1\nout,varies,1\n");
    let lines = folder.run(&format!("{ask} --format jsonl")).ok();
    assert_eq!(lines.lines().next(), Some(r#"{"name":"a","before":"varies","after":1}"#));

    folder.write("clock.bnet", "brake, 1\nclock, !clock & !brake");
    assert_eq!(folder.run("effects clock.bnet --perturb brake=0").ok(), "brake: 1 -> 0\nclock: 0 -> varies\n");
    folder.run("effects gate.bnet").refused(&["--perturb"]);
    folder.run("effects gate.bnet --perturb a=1, c=0").refused(&["'c=0'", "put single quotes around a list"]);
}

#[test]
fn a_stopped_comparison_prints_nothing_and_leaves_the_file() {
    let folder = Folder::new().with("endless.bnet", endless_model()).with("old.txt", "old");
    folder.run("effects endless.bnet --perturb g=1,h=1 --timeout 0.5 -o old.txt").ends(3, &["INCOMPLETE"]);
    assert_eq!(folder.read("old.txt"), "old");
}

#[test]
fn neither_visits_every_fate() {
    let folder = Folder::new().with("many.bnet", inputs_model(80) + "both, x0 & x1\nclock, both & !clock");
    let patterns = folder.run("trapspaces many.bnet --show clock,x0").ends(0, &["3 patterns", "complete"]);
    assert_eq!(sorted_lines(&patterns), ["x0=0, clock=0", "x0=1, clock=*", "x0=1, clock=0"]);
    assert_eq!(folder.run("trapspaces many.bnet --show clock --fixed-points --format csv").ok(), "clock\n0\n");
    assert_eq!(folder.run("trapspaces many.bnet --show both,x5,x6 --count").ok(), "8\n");
    folder.run("trapspaces many.bnet --show ,").refused(&["--show", "empty"]);
    assert_eq!(
        folder.run("effects many.bnet -p x0=0").ok(),
        "x0: varies -> 0\nboth: varies -> 0\nclock: varies -> 0\n"
    );
}

#[test]
fn a_failure_is_explained_in_text_and_in_json() {
    let folder = Folder::new().with("clock.bnet", "on, 1\ntick, on & !tock\ntock, tick\ngene, tock");
    let text = folder.run("check gate.bnet -m out=0 -p a=0 --explain").ends(1, &[]);
    assert!(
        text.contains("escapes through the inputs b=1, c=0:\n") && text.contains("3. out=1 because b=1, c=0\n"),
        "{text}"
    );
    let text = folder.run("check clock.bnet -m gene=0 --explain").ends(1, &[]);
    assert!(text.contains("  tock -> tick -> tock\n") && text.contains("passed on: tock -> gene\n"), "{text}");
    let json = folder.run("check clock.bnet -m gene=0 --explain --format jsonl").ends(1, &[]);
    let escape = r#""escape":{"steps":[],"oscillation":{"cycle":["tock","tick"],"path":["gene"],"given":{"on":1}}}}"#;
    assert!(json.trim_end().ends_with(escape), "{json}");
}

#[test]
fn an_explanation_does_not_list_inputs_that_play_no_part() {
    let others: Vec<String> = (1..80).map(|input| format!("x{input}")).collect();
    let rules = format!("on, x0\noff, !x0\nnoise, {}\nout, on | off | noise", others.join(" & "));
    let folder = Folder::new().with("wide.bnet", inputs_model(80) + &rules);
    let text = folder.run("check wide.bnet -m out=1 --explain").ok();
    assert!(
        text.contains("if x0=0, then off=1, out=1\n") && !text.contains("x1") && text.lines().count() < 9,
        "{text}"
    );
}
