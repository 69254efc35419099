//! Ordered binary decision diagrams, as the propagators take them.

use std::sync::Arc;

use super::BuildError;

/// An inner node of a [`Diagram`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Branch {
    /// The variable that the node tests. Level 0 is next to the leaves.
    pub level: u32,
    /// The nodes that follow when the variable is 0, and when it is 1.
    pub children: [u32; 2],
}

/// An ordered binary decision diagram. Clones share their nodes.
///
/// Nodes 0 and 1 are the leaves false and true. The branches are numbered from 2, and the last is the root.
#[derive(Clone, Debug)]
pub struct Diagram {
    branches: Arc<[Branch]>,
    level_count: usize,
}

impl Diagram {
    /// Fails unless there is a branch, and each child is a leaf or an earlier branch of a lower level.
    pub fn new(branches: impl IntoIterator<Item = Branch>) -> Result<Diagram, BuildError> {
        let branches: Arc<[Branch]> = branches.into_iter().collect();
        for (i, branch) in branches.iter().enumerate() {
            let is_below = |child: usize| branches[..i].get(child).is_some_and(|child| child.level < branch.level);
            if !branch.children.iter().all(|&child| (child as usize).checked_sub(2).is_none_or(is_below)) {
                return Err(BuildError::UnorderedDiagram(i + 2));
            }
        }
        let root = branches.last().ok_or(BuildError::EmptyDiagram)?;
        let top = branches.iter().fold(root.level, |top, branch| top.max(branch.level));
        Ok(Diagram { branches, level_count: top as usize + 1 })
    }

    /// Each branch with its number, children first.
    #[inline]
    pub(super) fn branches(&self) -> impl DoubleEndedIterator<Item = (usize, &Branch)> {
        self.branches.iter().enumerate().map(|(i, branch)| (i + 2, branch))
    }

    #[inline]
    pub(super) fn branch(&self, node: usize) -> Option<&Branch> {
        self.branches.get(node.checked_sub(2)?)
    }

    #[inline]
    pub(super) fn root(&self) -> usize {
        self.branches.len() + 1
    }

    /// Fails unless `given` levels cover all that the diagram tests.
    pub(super) fn check_levels(&self, given: usize) -> Result<(), BuildError> {
        if given < self.level_count { Err(BuildError::MissingLevel(self.level_count - 1)) } else { Ok(()) }
    }
}
