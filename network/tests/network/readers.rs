//! What must hold of the readers on any bytes at all. These are the bodies of the fuzz targets.

use std::sync::LazyLock;

use trapline_network::{Atom, Component, Format, ModelFile, Network, Subspace, read_network, write_network};

/// Reads the bytes as a network and as a graph, and says whether either worked. Every message is short and printable,
/// compiled rules equal their formulas, and a network survives being written in each format.
pub fn file(bytes: &[u8], format: Option<Format>) -> bool {
    model(ModelFile { bytes, name: None, format, settings: None })
}

/// The bytes up to `%%` are a `.bnd` file, and any that follow are its `.cfg`.
pub fn maboss(bytes: &[u8]) -> bool {
    let mark = bytes.windows(2).position(|pair| pair == b"%%");
    let settings = mark.map(|mark| (std::path::Path::new("model.cfg"), &bytes[mark + 2..]));
    model(ModelFile { bytes: &bytes[..mark.unwrap_or(bytes.len())], name: None, format: Some(Format::Bnd), settings })
}

/// Reads only what opens as a zip archive, so that a fuzzer spends its time there.
pub fn archive(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK") && file(bytes, None)
}

/// Reads the bytes as a table of edges, both as they are and below a header that their length chooses.
pub fn table(bytes: &[u8]) -> bool {
    const HEADERS: [&str; 4] = [
        "source,target,weight,note\n",
        "source\ttarget\tsource_genesymbol\ttarget_genesymbol\tis_directed\tis_stimulation\tis_inhibition\n",
        "from;to\n",
        "\"tf\" \"target\" \"mor\"\n",
    ];
    let headed = [HEADERS[bytes.len() % HEADERS.len()].as_bytes(), bytes].concat();
    file(bytes, Some(Format::Sif)) | file(&headed, Some(Format::Sif))
}

fn model(file: ModelFile<'_>) -> bool {
    let network = file.network().inspect_err(|error| check_message(error));
    if let Ok(loaded) = &network {
        loaded.notes.iter().for_each(|note| check_message(note));
        check_rules(&loaded.value, &loaded.value);
        check_conversions(&loaded.value);
        assert_eq!(loaded.value.names().check_consistent(loaded.input_levels()), Ok(()));
    }
    let graph = file.graph().inspect_err(|error| check_message(error));
    if let Ok(loaded) = &graph {
        loaded.notes.iter().for_each(|note| check_message(note));
        for target in loaded.value.components() {
            let sources: Vec<_> = loaded.value.regulations(target).iter().map(|edge| edge.source.index()).collect();
            assert!(sources.is_sorted_by(|a, b| a < b) && sources.iter().all(|&source| source < loaded.value.len()));
        }
    }
    network.is_ok() || graph.is_ok()
}

/// Reads the bytes as each kind of option, and says whether any worked.
pub fn option(bytes: &[u8]) -> bool {
    static NETWORK: LazyLock<Network> =
        LazyLock::new(|| Network::from_bnet("a, b & c\nNF-κB, !Ca2+\nx:y, a").expect("a valid model"));
    let (text, names) = (String::from_utf8_lossy(bytes), NETWORK.names());
    let assignment = names.parse_assignment(&text).inspect_err(|error| check_message(error));
    let clamps = names.parse_clamps(&text).inspect_err(|error| check_message(error));
    if let Ok(atoms) = &assignment {
        assert_eq!(Subspace::from_atoms(names.len(), atoms.iter().copied()).atoms().count(), atoms.len());
        let mut sorted = atoms.clone();
        sorted.sort();
        assert_eq!(clamps.as_ref(), Ok(&sorted));
    }
    let formula = names.parse_formula(&text).inspect_err(|error| check_message(error));
    if let Ok(formula) = &formula {
        let reread = names.parse_formula(&formula.display(names).to_string()).expect("a printed formula parses");
        let [first, second] = [formula, &reread].map(|formula| NETWORK.with_phenotype(formula));
        if let (Ok(first), Ok(second)) = (first, second) {
            check_rules(&first.0, &second.0);
        }
    }
    clamps.is_ok() || formula.is_ok()
}

pub fn check_message(message: &dyn std::fmt::Display) {
    let message = message.to_string();
    assert!(!message.is_empty() && message.chars().count() < 8_000, "{message}");
    assert!(message.lines().count() <= 3 && !message.contains(|c: char| c.is_control() && c != '\n'), "{message:?}");
}

/// The formulas of `written` equal the compiled rules of `compiled` in a few configurations.
fn check_rules(written: &Network, compiled: &Network) {
    assert_eq!(written.len(), compiled.len());
    for pattern in
        [0, u64::MAX, 0x9e37_79b9_7f4a_7c15, 0xbf58_476d_1ce4_e5b9, 0x94d0_49bb_1331_11eb, 0x5555_3333_0f0f_00f6]
    {
        let value = |component: Component| pattern >> (component.index() % 64) & 1 == 1;
        let state = Subspace::from_atoms(written.len(), written.components().map(|c| Atom::new(c, value(c))));
        for component in written.components() {
            let expected = written.formula(component).evaluate(value);
            assert!(compiled.rule(component).is_constantly(expected, &state), "{}", written.name(component));
        }
    }
}

fn check_conversions(network: &Network) {
    for format in [Format::Bnet, Format::BooleanNet, Format::Aeon, Format::Sbml] {
        match write_network(network, format) {
            Ok((text, notes)) => {
                notes.iter().for_each(|note| check_message(note));
                let back = read_network(text.as_bytes(), None, None).unwrap_or_else(|error| panic!("{error}\n{text}"));
                assert_eq!(back.format, format, "{text}");
                check_rules(network, &back.value);
            }
            Err(error) => {
                assert_ne!(format, Format::Bnet);
                check_message(&error);
            }
        }
    }
}
