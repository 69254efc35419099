use crate::support::{Folder, ODD_NAMES, inputs_model, sorted_lines};

const SWITCH: &str = "a, !b\nb, !a\nc, a & !c";

#[test]
fn each_format_has_every_component() {
    let folder = Folder::new().with("switch.bnet", SWITCH);
    let list = |options: &str| folder.run(&format!("trapspaces switch.bnet --threads 1 {options}"));
    let text = list("").ends(0, &["2 minimal trap spaces", "is complete"]);
    assert_eq!(sorted_lines(&text), ["a=0, b=1, c=0", "a=1, b=0, c=*"]);
    assert_eq!(sorted_lines(&list("--format jsonl").ok()), [r#"{"a":0,"b":1,"c":0}"#, r#"{"a":1,"b":0,"c":"*"}"#]);
    assert_eq!(list("--format csv --perturb a=1").ok(), "a,b,c\n1,0,*\n");
    assert_eq!(list("--fixed-points").ends(0, &["1 fixed point;"]), "a=0, b=1, c=0\n");
    assert_eq!(list("--fixed-points --set a=1").ends(0, &["no fixed point"]), "");
}

#[test]
fn around_gives_the_smallest_trap_space() {
    let folder = Folder::new().with("switch.bnet", SWITCH);
    assert_eq!(folder.run("trapspaces switch.bnet --around a=1,b=0,c=0").ok(), "a=1, b=0, c=*\n");
    assert_eq!(folder.run("trapspaces switch.bnet --around a=1").ok(), "a=*, b=*, c=*\n");
    assert_eq!(folder.run("trapspaces switch.bnet --around a=1,b=1,c=0 --perturb a=0").ok(), "a=0, b=1, c=0\n");
    folder.run("trapspaces switch.bnet --around a=1 --fixed-points").refused(&["--around", "--fixed-points"]);
}

#[test]
fn limit_and_count() {
    let folder = Folder::new().with("ten.bnet", inputs_model(10)).with("many.bnet", inputs_model(80));
    assert_eq!(folder.run("trapspaces ten.bnet --count").ends(0, &["1,024", "is complete"]), "1024\n");
    assert_eq!(folder.run("trapspaces many.bnet --limit 5").ends(0, &["--limit", "may be more"]).lines().count(), 5);
    assert_eq!(folder.run("trapspaces many.bnet --limit 5 --count").ok(), "5\n");
}

#[test]
fn a_name_that_looks_like_a_date_stays_text() {
    let folder = Folder::new().with("odd.sbml", ODD_NAMES);
    let table = folder.run("trapspaces odd.sbml --format csv").ok();
    assert_eq!(table.trim_start_matches('\u{feff}').lines().next(), Some("\"'SEPT2\",b,out"));
}
