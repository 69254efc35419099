use serde_json::{Value, json};

use crate::support::{Folder, Run, chains_model, endless_model, sorted_lines};

const BATCH: &str = "batch gate.bnet --markers markers.txt -k 2";
const MARKERS: &str = "out=1\nout=0\na=1\nout=1,b=0\nout=0,c=0\nb=1,c=1\nout=1,a=0\n";

/// A folder with `markers.txt`, and the results of an unbroken run.
fn prepared() -> (Folder, String) {
    let folder = Folder::new().with("markers.txt", MARKERS);
    let whole = folder.run(&format!("{BATCH} --threads 1")).ends(0, &["7 of 7", "k=2", "is complete"]);
    (folder, whole)
}

fn records(text: &str) -> Vec<Value> {
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[test]
fn each_record_holds_what_reprogram_lists() {
    let (folder, whole) = prepared();
    for (record, marker) in records(&whole).iter().zip(MARKERS.lines()) {
        let answers = records(&folder.run(&format!("reprogram gate.bnet --marker {marker} -k 2 --format jsonl")).ok());
        assert_eq!((&record["count"], &record["complete"]), (&json!(answers.len()), &json!(true)));
        assert_eq!(record["answers"], json!(answers));
    }
    folder.run(&format!("{BATCH} --threads 4 -o out.jsonl")).ok();
    assert_eq!(sorted_lines(&folder.read("out.jsonl")), sorted_lines(&whole));
}

#[test]
fn the_kept_sample_of_version_1_is_resumed_and_written_again() {
    let sample = include_str!("../batch-v1.jsonl");
    let folder = Folder::new().with("markers.txt", "out=1\nb=1,out=0\nout=0\n").with("out.jsonl", sample);
    folder.run(&format!("{BATCH} --exclude a=0 --set c=0 -o out.jsonl")).ends(0, &["3 of 3", "2 from earlier runs"]);
    let resumed = folder.read("out.jsonl");
    assert!(resumed.starts_with(sample.split_inclusive('\n').take(2).collect::<String>().as_str()));
    assert_eq!(sorted_lines(&resumed), sorted_lines(&folder.run(&format!("{BATCH} --set c=0 --exclude a=0")).ok()));
}

#[test]
fn a_file_cut_anywhere_is_mended() {
    let (folder, whole) = prepared();
    let first = whole.find('\n').unwrap();
    for cut in (0..whole.len()).step_by(61).chain([1, first - 1, first, first + 1, first + 2, whole.len()]) {
        for zeros in ["", "\0\0\0"] {
            folder.write("out.jsonl", format!("{}{zeros}", &whole[..cut]));
            folder.run(&format!("{BATCH} --threads 1 -o out.jsonl")).ok();
            assert_eq!(folder.read("out.jsonl"), whole, "cut at {cut}");
        }
    }
}

#[test]
fn shards_together_are_the_whole() {
    let (folder, whole) = prepared();
    let shards = [1, 2, 3].map(|shard| folder.run(&format!("{BATCH} --shard {shard}/3")).ends(0, &["shard"]));
    assert_eq!(shards.each_ref().map(|shard| shard.lines().count()), [3, 2, 2]);
    assert_eq!(sorted_lines(&shards.concat()), sorted_lines(&whole));
    assert_eq!(folder.run(&format!("{BATCH} --shard 9/9")).ok(), "");
    folder.run(&format!("{BATCH} --shard 0/3")).refused(&["--shard", "from 1"]);

    // A shard that was killed leaves a torn line in the middle of the joined file.
    folder.write("out.jsonl", [&shards[0][..shards[0].len() - 9], &shards[1], &shards[2], &shards[2]].concat());
    folder.run(&format!("{BATCH} -o out.jsonl")).ends(0, &["5 from earlier runs"]);
    assert_eq!(sorted_lines(&folder.read("out.jsonl")), sorted_lines(&whole));
}

#[test]
fn runs_at_once_share_one_file() {
    let (folder, whole) = prepared();
    for round in 0..5 {
        // Incomplete records make the runs replace the file under each other.
        let stale = whole.replace("\"complete\":true", "\"complete\":false");
        folder.write("out.jsonl", if round % 2 == 0 { &stale } else { "" });
        let shards =
            ["1/2", "2/2", "1/1", "1/1"].map(|shard| folder.start(BATCH, &["-o", "out.jsonl", "--shard", shard]));
        shards.into_iter().for_each(|child| _ = Run::of(child).ok());
        assert_eq!(sorted_lines(&folder.read("out.jsonl")), sorted_lines(&whole));
    }
    assert_eq!(folder.files(), ["gate.bnet", "markers.txt", "out.jsonl"]);
}

#[test]
fn bad_lines_are_reported_and_repeats_get_one_record() {
    let lines =
        "\u{feff}# screen\r\nout=1,b=0 # first\r\n\r\nOut=1\r\n{\"b\": 0, \"out\": 1}\r\n\"out=0,c=0\"\rout\n{}\n";
    let folder = Folder::new().with("markers.txt", lines);
    let words = ["markers.txt, line 4:", "`Out`", "line 7:", "line 8:", "INCOMPLETE", "3 bad lines"];
    let written = folder.run(&format!("{BATCH} --threads 1")).ends(2, &words);
    let markers: Vec<_> = records(&written).iter().map(|record| record["marker"].clone()).collect();
    assert_eq!(markers, [json!({"b": 0, "out": 1}), json!({"c": 0, "out": 0})]);
    folder.run_on_input("batch gate.bnet --markers -", "# nothing\n").refused(&["no marker"]);
}

#[test]
fn a_file_of_anything_else_is_refused_and_kept() {
    let (folder, whole) = prepared();
    let torn = &whole[..whole.len() - 9];
    folder.write("out.jsonl", torn);
    folder.write("other.bnet", "a, a\nb, b\nc, c\nout, a | b & c\n");
    for (words, reason) in [
        ("other.bnet -k 2", "another model"),
        ("gate.bnet -k 3", "--max-size"),
        ("gate.bnet -k 2 --exclude a", "--exclude"),
        ("gate.bnet -k 2 --only a", "--only"),
        ("gate.bnet -k 2 --set a=0", "--set"),
        ("gate.bnet -k 2 --allow-marker", "--allow-marker"),
        ("gate.bnet -k 2 --no-cycles", "--no-cycles"),
        ("gate.bnet -k 2 --fixed-points", "--fixed-points"),
        ("gate.bnet -k 2 --reachable-from a=1", "--reachable-from"),
    ] {
        folder
            .run(&format!("batch {words} --markers markers.txt -o out.jsonl"))
            .refused(&["line 1 of out.jsonl", reason]);
        assert_eq!(folder.read("out.jsonl"), torn);
    }
    let newer = whole.replace("\"version\":1", "\"version\":2");
    for (content, reason) in [("my notes", "not a result"), ("{\"a\":1}\n", "not a result"), (&newer, "version 2")] {
        folder.write("out.jsonl", content);
        folder.run(&format!("{BATCH} -o out.jsonl")).refused(&[reason]);
        assert_eq!(folder.read("out.jsonl"), content);
    }
    folder.run(&format!("{BATCH} -o markers.txt")).refused(&["another file"]);
}

#[test]
fn comments_and_the_method_are_no_part_of_the_question() {
    let (folder, whole) = prepared();
    folder.write("out.jsonl", &whole);
    folder.write("gate.bnet", "# reformatted\r\na,a\r\nb,b\r\nc,c\r\nout,a or (b and not c)");
    folder.run(&format!("{BATCH} --method cegar2 --timeout 600 -o out.jsonl")).ends(0, &["7 from earlier runs"]);
    assert_eq!(folder.read("out.jsonl"), whole);
}

#[test]
fn a_marker_that_times_out_is_recorded_and_tried_again() {
    let folder = Folder::new().with("endless.bnet", endless_model()).with("markers.txt", "out=1\n");
    let ask = |timeout: f64| {
        let words = format!("batch endless.bnet --markers markers.txt --only a,g,h --timeout {timeout} -o out.jsonl");
        folder.run(&words).ends(3, &["INCOMPLETE", "0 of 1"]);
        let [record] = records(&folder.read("out.jsonl")).try_into().expect("one line a marker");
        assert_eq!((&record["complete"], &record["stopped"]), (&json!(false), &json!("timeout")));
        record
    };
    assert_eq!(ask(0.0)["answers"], json!([]));
    let better = [0.2, 2.0, 20.0].into_iter().map(ask).find(|record| record["complete_up_to"] == 1).unwrap();
    assert_eq!(better["answers"], json!([{"a": 1}]));
    assert_eq!(ask(0.0), better, "a poorer record replaces no better one");
}

#[test]
fn a_record_stays_within_the_memory_bound() {
    let folder = Folder::new().with("chains.bnet", chains_model()).with("markers.txt", "out=1\n");
    let written = folder.run("batch chains.bnet --markers markers.txt -k 5 --max-memory 2M").ends(3, &["INCOMPLETE"]);
    let [record] = records(&written).try_into().unwrap();
    assert_eq!((&record["stopped"], &record["complete_up_to"]), (&json!("memory"), &json!(4)));
}

#[cfg(unix)]
#[test]
fn a_full_disk_loses_nothing() {
    let (folder, whole) = prepared();
    // A limit on the size of files stands in for a full disk.
    let script = format!("trap '' XFSZ; ulimit -f 1; trapline {BATCH} --threads 1 -o out.jsonl");
    folder.shell(&script).refused(&["cannot write out.jsonl"]);
    let kept = folder.read("out.jsonl");
    assert!(kept.ends_with('\n') && whole.starts_with(&kept));
    folder.run(&format!("{BATCH} --threads 1 -o out.jsonl")).ends(0, &["from earlier runs"]);
    assert_eq!(folder.read("out.jsonl"), whole);
}

#[cfg(unix)]
#[test]
fn a_killed_run_keeps_its_records() {
    let folder = Folder::new().with("endless.bnet", endless_model());
    let words = "batch endless.bnet --markers markers.txt --only a,g,h --threads 1 -o out.jsonl";
    for (signal, code) in [("KILL", None), ("TERM", Some(143))] {
        folder.write("markers.txt", "easy=1\nout=1\n");
        folder.write("out.jsonl", "");
        let child = folder.start(words, &[]);
        while !folder.read("out.jsonl").ends_with('\n') {
            std::thread::sleep(std::time::Duration::from_millis(5));
        }
        folder.shell(&format!("kill -s {signal} {}", child.id())).ok();
        assert_eq!(Run::of(child).code, code);
        folder.write("markers.txt", "easy=1\neasy=0\n");
        folder.run(words).ends(0, &["2 of 2", "1 from earlier runs"]);
    }
}

#[test]
fn joined_shards_and_holes_are_mended() {
    let (folder, whole) = prepared();
    let first = whole.find('\n').unwrap() + 1;
    let joined = [1, 30, 200].map(|cut| format!("{}{}", &whole[..cut], &whole[first..]));
    let holes = [0, 30, 200].map(|cut| format!("{}\0\0\0{}", &whole[..cut], &whole[cut + 3..]));
    for damaged in joined.iter().chain(&holes) {
        folder.write("out.jsonl", damaged);
        folder.run(&format!("{BATCH} -o out.jsonl")).ok();
        assert_eq!(sorted_lines(&folder.read("out.jsonl")), sorted_lines(&whole), "{damaged}");
    }
}

#[test]
fn markers_may_come_from_a_spreadsheet() {
    let (folder, whole) = prepared();
    let saved = "\"{\"\"out\"\": 1}\"\nout=0;\n\u{feff}a=1\nout=1;b=0\nout=0\tc=0\n\"b=1,c=1\",,\nout=1,a=0 # last\n";
    folder.write("markers.txt", saved);
    assert_eq!(folder.run(&format!("{BATCH} --threads 1")).ok(), whole);
    folder.run(&format!("{BATCH} -o out.csv")).refused(&["JSON Lines"]);
}
