//! What must hold of the readers of studies and observations on any bytes at all. These are fuzz targets' bodies.

use std::sync::LazyLock;

use trapline_network::{InfluenceGraph, Names, Observations, read_observations, read_study};

use super::readers::check_message;

pub fn names() -> &'static Names {
    static GRAPH: LazyLock<InfluenceGraph> =
        LazyLock::new(|| InfluenceGraph::from_edges(["a", "b", "c", "NF kB"], []).expect("valid names"));
    GRAPH.names()
}

/// Reads the bytes as a table, and says whether that worked. No observation has two values for one component.
pub fn table(bytes: &[u8]) -> bool {
    let Ok((table, notes)) = read_observations(bytes, None, names()).inspect_err(|error| check_message(error)) else {
        return false;
    };
    notes.iter().for_each(|note| check_message(note));
    for atoms in table.names().map(|name| table.get(name).expect("it is one of the names")) {
        assert!(atoms.is_sorted_by(|a, b| a.component() < b.component()));
        assert!(atoms.iter().all(|atom| atom.component().index() < names().len()));
    }
    true
}

/// Reads the bytes as a study, and says whether that worked. A statement, as it is shown, reads back as itself.
pub fn study(bytes: &[u8]) -> bool {
    static TABLE: LazyLock<Observations> =
        LazyLock::new(|| read_observations(b",a,b\nRed,1,0\nWhite,0,", None, names()).expect("a valid table").0);
    let Ok((study, notes)) = read_study(bytes, None, names(), &TABLE).inspect_err(|error| check_message(error)) else {
        return false;
    };
    notes.iter().for_each(|note| check_message(note));
    let observed: String = study.observations.iter().map(|(name, _)| format!("observe \"{name}\":\n")).collect();
    for statement in study.statements().take(20) {
        assert!(
            statement.claim.configurations().iter().all(|&one| study.configurations[one].mutant == statement.mutant)
        );
        let shown = statement.to_string();
        if statement.mutant == 0 {
            let (again, _) = read_study(format!("{observed}{shown}").as_bytes(), None, names(), &TABLE).expect(&shown);
            assert_eq!(again.statements().map(ToString::to_string).collect::<Vec<_>>(), [shown]);
        }
    }
    true
}
