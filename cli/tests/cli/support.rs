//! A folder of its own for each test, with small models in it.

use std::{
    fs,
    io::Write,
    path::{Path, PathBuf},
    process::{Child, Command, Stdio},
};

pub const BINARY: &str = env!("CARGO_BIN_EXE_trapline");

/// `out=1` needs `a=1`, or both `b=1` and `c=0`.
pub const GATE: &str = "a, a\nb, b\nc, c\nout, a | b & !c\n";

/// Names that no format may pass on as they are. `b` activates `out`.
pub const ODD_NAMES: &str = r#"<sbml xmlns:qual="http://www.sbml.org/sbml/level3/version1/qual/version1"><model>
<qual:listOfQualitativeSpecies>
  <qual:qualitativeSpecies qual:id="SEPT2" qual:name="=HYPERLINK(&quot;x&quot;)" qual:constant="true"/>
  <qual:qualitativeSpecies qual:id="b" qual:name="&lt;/script&gt;&#x9b;31m\" qual:constant="true"/>
  <qual:qualitativeSpecies qual:id="out" qual:constant="false"/>
</qual:listOfQualitativeSpecies>
<qual:listOfTransitions><qual:transition>
  <qual:listOfInputs><qual:input qual:qualitativeSpecies="b"/></qual:listOfInputs>
  <qual:listOfOutputs><qual:output qual:qualitativeSpecies="out"/></qual:listOfOutputs>
  <qual:listOfFunctionTerms><qual:defaultTerm qual:resultLevel="0"/><qual:functionTerm qual:resultLevel="1">
    <math><apply><eq/><ci>b</ci><cn>1</cn></apply></math>
  </qual:functionTerm></qual:listOfFunctionTerms>
</qual:transition></qual:listOfTransitions></model></sbml>"#;

/// `a=1` forces `out=1` at once. So do `g=1, h=1`, but only because 21 pigeons do not fit 20 holes, which no search by
/// clauses lives to prove. Ask with `--only a,g,h`.
pub fn endless_model() -> String {
    const HOLES: usize = 20;
    let mut model = "a, 0\ng, 0\nh, 0\neasy, a\nout, a | g & h & !fits\n".to_owned();
    let mut demands = vec!["g & h".to_owned()];
    for pigeon in 0..=HOLES {
        let holes: Vec<_> = (0..HOLES).map(|hole| format!("p{pigeon}_{hole}")).collect();
        model.extend(holes.iter().map(|name| format!("{name}, {name}\n")));
        model += &format!("placed{pigeon}, {}\n", holes.join(" | "));
        demands.push(format!("placed{pigeon}"));
    }
    for hole in 0..HOLES {
        let pairs = (0..=HOLES).flat_map(|one| (0..one).map(move |other| format!("p{one}_{hole} & p{other}_{hole}")));
        model += &format!("crowded{hole}, {}\n", pairs.collect::<Vec<_>>().join(" | "));
        demands.push(format!("!crowded{hole}"));
    }
    model + &format!("fits, {}\n", demands.join(" & "))
}

/// One clamp in each of five chains forces `out=1`: ten billion answers, from next to no search.
pub fn chains_model() -> String {
    let links =
        "abcde".chars().flat_map(|chain| (0..99).map(move |link| format!("{chain}{link}, {chain}{}\n", link + 1)));
    links.chain(["out, a0 & b0 & c0 & d0 & e0\n".to_owned()]).collect()
}

/// A model with 2^count fixed points.
pub fn inputs_model(count: usize) -> String {
    (0..count).map(|input| format!("x{input}, x{input}\n")).collect()
}

pub fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

/// Holds `gate.bnet` from the start.
pub struct Folder(pub PathBuf);

/// What a finished run left.
#[derive(Debug)]
pub struct Run {
    pub code: Option<i32>,
    pub out: String,
    pub err: String,
}

impl Folder {
    /// It is named for the test.
    pub fn new() -> Folder {
        let name = std::thread::current().name().unwrap().replace("::", "-");
        let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("{name}-{}", std::process::id()));
        let _ = fs::remove_dir_all(&path);
        fs::create_dir_all(&path).unwrap();
        Folder(path).with("gate.bnet", GATE)
    }

    pub fn with(self, name: &str, content: impl AsRef<[u8]>) -> Folder {
        self.write(name, content);
        self
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.0.join(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.join(name)).unwrap()
    }

    /// The names of its files, sorted.
    pub fn files(&self) -> Vec<String> {
        let entries = fs::read_dir(&self.0).unwrap();
        let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// Starts the binary with `words`, which are split at spaces, and then `more`.
    pub fn start(&self, words: &str, more: &[&str]) -> Child {
        self.spawn(Command::new(BINARY).args(words.split_whitespace()).args(more))
    }

    pub fn run(&self, words: &str) -> Run {
        self.run_with(words, &[])
    }

    pub fn run_with(&self, words: &str, more: &[&str]) -> Run {
        Run::of(self.start(words, more))
    }

    pub fn run_on_input(&self, words: &str, input: &str) -> Run {
        let mut child = self.start(words, &[]);
        child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
        Run::of(child)
    }

    /// Runs a script in which `trapline` is the binary.
    #[cfg(unix)]
    pub fn shell(&self, script: &str) -> Run {
        let path = format!("{}:{}", Path::new(BINARY).parent().unwrap().display(), std::env::var("PATH").unwrap());
        Run::of(self.spawn(Command::new("sh").args(["-c", script]).env("PATH", path)))
    }

    fn spawn(&self, command: &mut Command) -> Child {
        // If the tests run under `nohup`, the binary would rightly ignore the SIGHUP that some of them send.
        // SAFETY: `signal` may be called between fork and exec.
        #[cfg(unix)]
        unsafe {
            std::os::unix::process::CommandExt::pre_exec(command, || {
                libc::signal(libc::SIGHUP, libc::SIG_DFL);
                Ok(())
            });
        }
        command
            .current_dir(&self.0)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap()
    }
}

impl Drop for Folder {
    fn drop(&mut self) {
        let _ = fs::remove_dir_all(&self.0);
    }
}

impl Run {
    pub fn of(child: Child) -> Run {
        let output = child.wait_with_output().unwrap();
        let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Run { code: output.status.code(), out, err }
    }

    /// Asserts the exit code, and that standard error has each of `words`. Returns standard output.
    #[track_caller]
    pub fn ends(self, code: i32, words: &[&str]) -> String {
        assert_eq!(self.code, Some(code), "{self:#?}");
        assert!(words.iter().all(|word| self.err.contains(word)), "{words:?} in {self:#?}");
        self.out
    }

    /// Asserts success, and returns standard output.
    #[track_caller]
    pub fn ok(self) -> String {
        self.ends(0, &[])
    }

    /// Asserts a refusal that names each of `words`, and that nothing was printed.
    #[track_caller]
    pub fn refused(self, words: &[&str]) {
        assert_eq!(self.ends(2, words), "");
    }
}

pub fn sorted_lines(text: &str) -> Vec<&str> {
    let mut lines: Vec<_> = text.lines().collect();
    lines.sort_unstable();
    lines
}
