//! Components, atoms and subspaces: the indices in which everything else is expressed.

use std::fmt;

use fixedbitset::FixedBitSet;

/// A component of a network, by its position.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Component(u32);

impl Component {
    /// The component at this position.
    ///
    /// # Panics
    /// If `index` is 2^31 or more.
    #[inline]
    pub const fn new(index: usize) -> Self {
        assert!(index < 1 << 31);
        Self(index as u32)
    }

    /// Its position in the network.
    #[inline]
    pub const fn index(self) -> usize {
        self.0 as usize
    }
}

/// The statement that a component is fixed to a value. Atoms are ordered by component, then by value.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Atom(u32);

impl Atom {
    /// The atom `component=value`.
    #[inline]
    pub const fn new(component: Component, value: bool) -> Self {
        Self(component.0 << 1 | value as u32)
    }

    /// The inverse of [`Atom::index`].
    ///
    /// # Panics
    /// If `index` is 2^32 or more.
    #[inline]
    pub const fn from_index(index: usize) -> Self {
        assert!(index <= u32::MAX as usize);
        Self(index as u32)
    }

    /// The component that it fixes.
    #[inline]
    pub const fn component(self) -> Component {
        Component(self.0 >> 1)
    }

    /// The value that it gives.
    #[inline]
    pub const fn value(self) -> bool {
        self.0 & 1 == 1
    }

    /// The same component with the other value.
    #[inline]
    #[must_use]
    pub const fn opposite(self) -> Self {
        Self(self.0 ^ 1)
    }

    /// `2 * component + value`, for tables with an entry per atom.
    #[inline]
    pub const fn index(self) -> usize {
        self.0 as usize
    }
}

impl fmt::Debug for Atom {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "#{}={}", self.component().0, u8::from(self.value()))
    }
}

/// A subcube of configurations: each component is fixed to a value or is free.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Subspace {
    /// A bit per atom; never both atoms of one component.
    atoms: FixedBitSet,
}

impl Subspace {
    /// The whole space of `len` components.
    pub fn free(len: usize) -> Self {
        Self { atoms: FixedBitSet::with_capacity(2 * len) }
    }

    /// The subspace of `len` components that fixes these atoms. Of two opposite atoms, the later stays.
    pub fn from_atoms(len: usize, atoms: impl IntoIterator<Item = Atom>) -> Self {
        let mut subspace = Self::free(len);
        atoms.into_iter().for_each(|atom| subspace.fix(atom));
        subspace
    }

    /// The number of components, fixed or free.
    #[inline]
    pub fn len(&self) -> usize {
        self.atoms.len() / 2
    }

    /// Whether there are no components at all.
    pub fn is_empty(&self) -> bool {
        self.atoms.is_empty()
    }

    /// The value of a component, or `None` if it is free.
    #[inline]
    pub fn get(&self, component: Component) -> Option<bool> {
        [false, true].into_iter().find(|&value| self.contains(Atom::new(component, value)))
    }

    /// Whether the atom's component is fixed to the atom's value.
    #[inline]
    pub fn contains(&self, atom: Atom) -> bool {
        self.atoms.contains(atom.index())
    }

    /// Fixes a component, whatever it was.
    #[inline]
    pub fn fix(&mut self, atom: Atom) {
        self.atoms.remove(atom.opposite().index());
        self.atoms.insert(atom.index());
    }

    /// The fixed atoms, in order.
    pub fn atoms(&self) -> impl Iterator<Item = Atom> + '_ {
        self.atoms.ones().map(Atom::from_index)
    }
}

/// One character a component: `0`, `1` or `*`.
impl fmt::Display for Subspace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (0..self.len()).try_for_each(|index| {
            f.write_str(self.get(Component::new(index)).map_or("*", |value| if value { "1" } else { "0" }))
        })
    }
}

impl fmt::Debug for Subspace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
