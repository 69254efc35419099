//! The sizes beyond which input is refused. `docs/formats.md` states each of them.

pub(crate) const FILE_BYTES: u64 = 512 << 20;
pub(crate) const COMPONENTS: usize = 1_000_000;
pub(crate) const NESTED_BRACKETS: usize = 1_000_000;
/// Nodes made while building the decision diagram of one rule.
pub(crate) const BDD_NODES: usize = 2_000_000;
/// Elements open at once in an XML file.
pub(crate) const NESTED_ELEMENTS: usize = 1_000_000;
/// The highest level of a multi-valued species.
pub(crate) const LEVELS: u32 = 100;
/// The id of a GINsim edge with several thresholds, which is stored once for each.
pub(crate) const EDGE_ID_BYTES: usize = 1000;
/// Names and operators that may be added by writing out levels as Boolean components, or operators that a format lacks.
pub(crate) const EXPANDED_TERMS: usize = 10_000_000;
