//! What must hold of the reader of ensembles on any bytes at all. This is a fuzz target's body.

use trapline_network::{decode_text, read_ensemble};

use super::readers::check_message;

/// Reads the bytes as JSON Lines, and says whether that worked. No line that opens an object is lost, and no network
/// reads a component that it lacks.
pub fn ensemble(bytes: &[u8]) -> bool {
    let Ok(loaded) = read_ensemble(bytes, None).inspect_err(|error| check_message(error)) else { return false };
    loaded.notes.iter().for_each(|note| check_message(note));
    let (ensemble, text) = (loaded.value, decode_text(bytes).expect("it was read"));
    let has_network = |line: &&str| line.find(['{', '#']).is_some_and(|first| line[first..].starts_with('{'));
    assert_eq!(ensemble.len(), text.split(['\n', '\r']).filter(has_network).count());
    for index in 0..ensemble.len() {
        let network = ensemble.network(index);
        assert!(network.components().flat_map(|own| network.regulators(own)).all(|&read| ensemble.has(index, read)));
    }
    true
}
