use crate::support::Folder;

#[test]
fn the_verdict_is_the_exit_code() {
    let folder = Folder::new();
    let ask =
        |options: &str| folder.run(&format!("check gate.bnet --marker out=1 --threads 2 --timeout 600 {options}"));
    assert_eq!(ask("--perturb a=1").ends(0, &["complete"]), "The marker holds.\n");
    assert_eq!(ask("--perturb a=1 --format jsonl").ok(), "{\"holds\":true}\n");
    assert_eq!(ask("--perturb a=1 --format csv").ok(), "holds,reason,component,a,b,c,out\ntrue,,,,,,\n");
    assert_eq!(
        ask("--perturb b=1").ends(1, &["complete"]),
        "The marker does not hold. This minimal trap space has out=0, not out=1:\na=0, b=1, c=1, out=0\n"
    );
    assert!(ask("--perturb b=1 --format csv").ends(1, &[]).ends_with("\nfalse,wrong-value,out,0,1,1,0\n"));
    ask("--perturb a=1 --set a=0").refused(&["--set", "--perturb", "`a`"]);
}

#[test]
fn a_counter_example_names_its_fault() {
    let folder = Folder::new().with("clock.bnet", "tick, !tick\non, 1");
    let space = r#""trap_space":{"tick":"*","on":1}}"#;
    for (goal, fault) in [
        ("--marker on=1,tick=1", r#""reason":"left-free","component":"tick""#),
        ("--no-cycles", r#""reason":"cycle","component":"tick""#),
        ("--phenotype on&tick", r#""reason":"phenotype","component":null"#),
    ] {
        let line = folder.run(&format!("check clock.bnet {goal} --format jsonl")).ends(1, &[]);
        assert_eq!(line, format!("{{\"holds\":false,{fault},{space}\n"));
    }
}
