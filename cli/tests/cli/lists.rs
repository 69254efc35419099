//! Wildcards, and lists and assignments from files.

use crate::support::Folder;

#[test]
fn a_wildcard_names_one_direction_of_every_component() {
    let folder = Folder::new();
    let ask = |options: &str| folder.run(&format!("reprogram gate.bnet --marker out=0 {options}"));
    for options in ["--only *=0", "--exclude *=1", "--only *=off", r#"--only ["*=0"]"#] {
        let run = ask(options);
        assert!(!run.err.contains("note"), "{run:?}");
        assert_eq!(run.ok(), "a=0, b=0\n");
    }
    assert_eq!(ask("--only *=0,c=1").ok(), ask("--only *").ok());
    assert_eq!(ask("--exclude *").ok(), "");
    ask("--only *=2").refused(&["--only", "`*` cannot be `2`"]);
    ask("--set *=0").refused(&["--set", "no component `*`"]);
}

#[test]
fn a_list_is_read_as_people_save_it() {
    let folder = Folder::new();
    let utf16: Vec<u8> = "\u{feff}b\r\nc\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    let texts = [
        "b\nc",
        "\u{feff}b\r\nc\r\n\r\n",
        "b\rc\r",
        "# on the shelf\nb  # in stock\n\nc\n",
        "b, c",
        "b c\n",
        "b;c;;\n;;;\n",
        "b\tc\n",
        "Gene name\n\"b\"\n\"c\"\n",
        "[\n  \"b\",\n  \"c\"\n]\n",
        "'b\n'c\n",
    ];
    for content in texts.map(str::as_bytes).into_iter().chain([&utf16[..]]) {
        folder.write("my list.txt", content);
        let run = folder.run_with("reprogram gate.bnet --marker out=1 --only", &["@my list.txt"]);
        assert_eq!(run.ok(), "b=1, c=0\n", "{}", String::from_utf8_lossy(content));
    }
}

#[test]
fn an_assignment_is_read_as_people_save_it() {
    let folder = Folder::new();
    let texts = [
        "b=1\nc=0\n",
        "b = 1, c = 0",
        "b=1 c=0",
        "gene,value\r\nb,1\r\nc,0\r\n",
        "b\tTRUE\nc\tFALSE\n",
        "\"b\";1\n\"c\";0\n",
        "b 1\nc: 0\n",
        "sep=;\nb;1.0\nc;0.0\n",
        "Value,Drug,Gene,Notes\n1,,b,x\n0,a,c,\n",
        "b,c,out\n1,0,*\n",
        "size,perturbation\n2,\"b=1, c=0\"\n",
        "{\n  \"b\": 1,\n  \"c\": 0\n}\n",
        "{\"b\":1,\"c\":0}\n",
    ];
    let expected = folder.run("trapspaces gate.bnet --set b=1,c=0").ok();
    for content in texts {
        folder.write("cell.csv", content);
        for option in ["--set", "--perturb"] {
            assert_eq!(folder.run(&format!("trapspaces gate.bnet {option} @cell.csv")).ok(), expected, "{content}");
        }
    }
    folder.run("check gate.bnet --marker @cell.csv --reachable-from @cell.csv").ok();
}

#[test]
fn a_bad_file_is_refused_with_its_place() {
    let folder = Folder::new();
    let cases = [
        ("bb\nc\n", "list.txt, line 1: there is no component `bb`"),
        ("gene\nb\n\nC\n", "list.txt, line 4: there is no component `C`"),
        ("b,7\n", "list.txt, line 1: `b` cannot be `7`"),
        ("# nothing\n", "list.txt: it is empty"),
        ("PK\x03\x04", "save the list as CSV"),
    ];
    for (content, message) in cases {
        folder.write("list.txt", content);
        folder.run("reprogram gate.bnet --marker out=1 --exclude @list.txt").refused(&["--exclude", message]);
    }
    folder.run("reprogram gate.bnet --marker @absent.txt").refused(&["--marker", "absent.txt: cannot read it"]);
    folder.write("list.txt", "b=1\nb=0\n");
    folder.run("trapspaces gate.bnet --set @list.txt").refused(&["both 0 and 1"]);
}

#[test]
fn a_star_or_a_family_in_an_assignment_gets_advice() {
    let folder = Folder::new();
    folder.run("check gate.bnet -m out=1 --set *=0").refused(&["--set", "name each one"]);
    folder.run_with("check gate.bnet -m out=1 -p", &["c=0, (a=1 | b=1)"]).refused(&["one clamp from each bracket"]);
}
