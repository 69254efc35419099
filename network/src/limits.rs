//! The sizes beyond which input is refused. `docs/formats.md` states each of them.

pub(crate) const FILE_BYTES: u64 = 512 << 20;
pub(crate) const COMPONENTS: usize = 1_000_000;
pub(crate) const NESTED_BRACKETS: usize = 1_000_000;
/// Nodes made while building the decision diagram of one rule.
pub(crate) const BDD_NODES: usize = 2_000_000;
