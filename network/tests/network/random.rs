//! Seeded random formulas as trees, which are evaluated with no code of the crate.

use quickcheck::{Arbitrary, Gen};

pub struct Random(Gen);

#[derive(Clone, Debug)]
pub enum Tree {
    Constant(bool),
    Variable(usize),
    Not(Box<Tree>),
    All(Vec<Tree>),
    Any(Vec<Tree>),
    Binary(&'static str, Box<[Tree; 2]>),
    MoreThan(usize, Vec<Tree>),
    FewerThan(usize, Vec<Tree>),
}

impl Random {
    pub fn new(seed: u64) -> Self {
        Self(Gen::from_size_and_seed(100, seed))
    }

    pub fn below(&mut self, bound: usize) -> usize {
        // `u32::arbitrary` favours extreme values, so take single bits.
        (0..usize::BITS - bound.leading_zeros() + 4).fold(0, |n, _| n << 1 | usize::from(bool::arbitrary(&mut self.0)))
            % bound
    }

    pub fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        self.0.choose(items).unwrap().clone()
    }

    /// A formula of one of the shapes that the compiler treats differently.
    pub fn formula(&mut self, variables: usize) -> Tree {
        let signs: Vec<_> = (0..variables).map(|_| Some(self.pick(&[false, true]))).collect();
        let mixed = vec![None; variables];
        match self.below(7) {
            0 => self.tree(&signs, 3, false),
            1 => self.tree(&mixed, 3, false),
            2 => self.tree(&mixed, 3, true),
            3 => self.sum(&signs),
            4 => self.sum(&mixed),
            5 => Tree::Not(Box::new(self.sum(&signs))),
            // A unate function in which one variable is written with both signs.
            _ => {
                let (unate, split) = (self.tree(&signs, 3, false), Tree::Variable(self.below(variables)));
                let halves = [Tree::Not(Box::new(split.clone())), split];
                Tree::Any(halves.into_iter().map(|half| Tree::All(vec![half, unate.clone()])).collect())
            }
        }
    }

    fn literal(&mut self, signs: &[Option<bool>]) -> Tree {
        let variable = self.below(signs.len());
        let positive = signs[variable].unwrap_or_else(|| self.pick(&[false, true]));
        if positive { Tree::Variable(variable) } else { Tree::Not(Box::new(Tree::Variable(variable))) }
    }

    /// A sum of products: a multiplied-out product of sums, with perhaps some products added or dropped.
    fn sum(&mut self, signs: &[Option<bool>]) -> Tree {
        let mut products = vec![Vec::new()];
        for _ in 0..self.below(4) {
            let options: Vec<_> = (0..1 + self.below(3)).map(|_| self.literal(signs)).collect();
            let extend = |product: &Vec<Tree>| {
                options.iter().map(|o| [&product[..], std::slice::from_ref(o)].concat()).collect::<Vec<_>>()
            };
            products = products.iter().flat_map(extend).collect();
        }
        if products[0].is_empty() || self.below(4) == 0 {
            products.pop();
        }
        for _ in 0..if products.is_empty() { 1 + self.below(9) } else { self.below(3) } {
            products.push((0..1 + self.below(4)).map(|_| self.literal(signs)).collect());
        }
        Tree::Any(products.into_iter().map(Tree::All).collect())
    }

    fn tree(&mut self, signs: &[Option<bool>], depth: usize, every_operator: bool) -> Tree {
        if depth == 0 || self.below(6) == 0 {
            return if self.below(20) == 0 { Tree::Constant(self.pick(&[false, true])) } else { self.literal(signs) };
        }
        let kind = self.below(if every_operator { 8 } else { 2 });
        let count = if (3..=5).contains(&kind) { 2 } else { 1 + self.below(4) };
        let mut operands: Vec<_> = (0..count).map(|_| self.tree(signs, depth - 1, every_operator)).collect();
        if kind >= 6 {
            // A sum counts a repeated argument once, so keep only arguments that surely differ.
            let mut seen = std::collections::BTreeSet::new();
            let samples =
                |tree: &Tree| (0..64_usize).map(|i| tree.value(i.wrapping_mul(0x9e37_79b9) >> 3)).collect::<Vec<_>>();
            operands.retain(|operand| seen.insert(samples(operand)));
        }
        match kind {
            0 => Tree::All(operands),
            1 => Tree::Any(operands),
            2 => Tree::Not(Box::new(operands.remove(0))),
            3..=5 => Tree::Binary(["^", "=>", "<=>"][kind - 3], Box::new(operands.try_into().unwrap())),
            6 => Tree::MoreThan(self.below(count + 1), operands),
            _ => Tree::FewerThan(self.below(count + 2), operands),
        }
    }
}

impl Tree {
    pub fn value(&self, bits: usize) -> bool {
        let count = |operands: &[Tree]| operands.iter().filter(|operand| operand.value(bits)).count();
        match self {
            Self::Constant(value) => *value,
            Self::Variable(variable) => bits >> variable & 1 == 1,
            Self::Not(operand) => !operand.value(bits),
            Self::All(operands) => count(operands) == operands.len(),
            Self::Any(operands) => count(operands) > 0,
            Self::Binary("^", operands) => count(&operands[..]) == 1,
            Self::Binary("=>", operands) => !operands[0].value(bits) || operands[1].value(bits),
            Self::Binary(_, operands) => count(&operands[..]) != 1,
            Self::MoreThan(bound, operands) => count(operands) > *bound,
            Self::FewerThan(bound, operands) => count(operands) < *bound,
        }
    }

    /// In `.bnet`, with variable `i` named `xi`.
    pub fn text(&self) -> String {
        let join =
            |operands: &[Tree], separator: &str| operands.iter().map(Self::text).collect::<Vec<_>>().join(separator);
        match self {
            Self::Constant(value) => value.to_string(),
            Self::Variable(variable) => format!("x{variable}"),
            Self::Not(operand) => format!("!{}", operand.text()),
            Self::All(operands) => format!("({})", join(operands, " & ")),
            Self::Any(operands) => format!("({})", join(operands, " | ")),
            Self::Binary(operator, operands) => format!("({})", join(&operands[..], operator)),
            Self::MoreThan(bound, operands) => format!("sumgt({}, {bound})", join(operands, ", ")),
            Self::FewerThan(bound, operands) => format!("sumlt({}, {bound})", join(operands, ", ")),
        }
    }
}

/// A network in which component `i` is `xi` and has tree `i` as its rule.
pub fn network(trees: &[Tree]) -> trapline_network::Network {
    let text: String = trees.iter().enumerate().map(|(i, tree)| format!("x{i}, {}\n", tree.text())).collect();
    trapline_network::Network::from_bnet(&text).unwrap_or_else(|error| panic!("{error}"))
}
