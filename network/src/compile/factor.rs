//! Algebraic factoring: `a&x | a&y | b&x | b&y` becomes `(a|b) & (x|y)`.
//!
//! A gate and its operands are read as a *sum* of *products*. The algebra is the same whether the sum is an OR of ANDs
//! or an AND of ORs, and it treats `x` and `!x` as unrelated, so it is valid for every circuit. Effort and depth are
//! bounded: what is left when either runs out stays a flat sum.

use smallvec::SmallVec;

use super::circuit::{Circuit, Signal};
use crate::Connective;

/// The deepest nesting of factors, which bounds the call stack.
const DEPTH: usize = 48;
/// The most literals for which a table of all pairs is kept.
const PAIRED: usize = 256;
/// Steps of work allowed for each literal of the sum.
const EFFORT: usize = 200;

/// Sorted literals, each a position in the [`Sum`]'s list of signals.
pub(super) type Product = SmallVec<[u32; 6]>;

/// Factors every gate under `root`, from the leaves up.
pub(super) fn factor(circuit: &mut Circuit, root: Signal) -> Signal {
    let Some(root) = root.as_gate() else { return root };
    let mut uses = Vec::new();
    circuit.count_uses(root, &mut uses);
    let mut factored = vec![Signal::constant(false); root + 1];
    let (mut operands, mut literals) = (Vec::new(), Vec::new());
    for index in (0..=root).filter(|&index| uses[index] > 0) {
        let (connective, old) = circuit.gate(index);
        if old.iter().all(|operand| operand.as_gate().is_none()) {
            factored[index] = Signal::of_gate(index);
            continue;
        }
        operands.clear();
        operands.extend(old.iter().map(|&operand| operand.as_gate().map_or(operand, |gate| factored[gate])));
        // A gate that others share stays one literal: opening it would copy it.
        let shared = |position: usize| old[position].as_gate().is_some_and(|gate| uses[gate] > 1);
        let opened = |position: usize| {
            let inner = circuit.operands_of(operands[position], connective.dual());
            inner.filter(|inner| !shared(position) || inner.len() <= 8).unwrap_or(&operands[position..=position])
        };
        literals.clear();
        (0..operands.len()).for_each(|position| literals.extend_from_slice(opened(position)));
        let size = literals.len();
        literals.sort_unstable();
        literals.dedup();
        factored[index] = if literals.len() < size {
            let number = |signal: &Signal| literals.partition_point(|other| other < signal) as u32;
            let products = (0..operands.len()).map(|position| opened(position).iter().map(number).collect()).collect();
            Sum::new(circuit, connective, &literals, size).simplify(products)
        } else if operands == old {
            Signal::of_gate(index)
        } else {
            circuit.join(connective, &operands)
        };
    }
    factored[root]
}

/// The factored form of a sum of products of signals, none of which holds another.
pub(super) fn factor_sum(
    circuit: &mut Circuit,
    sum: Connective,
    literals: &[Signal],
    products: Vec<Product>,
) -> Signal {
    let size = products.iter().map(|product| product.len()).sum();
    Sum::new(circuit, sum, literals, size).factor(products, DEPTH)
}

struct Sum<'a> {
    circuit: &'a mut Circuit,
    connective: Connective,
    literals: &'a [Signal],
    effort: usize,
    /// Scratch by literal, zero between uses.
    slots: Vec<u32>,
}

impl<'a> Sum<'a> {
    fn new(circuit: &'a mut Circuit, connective: Connective, literals: &'a [Signal], size: usize) -> Self {
        Self { circuit, connective, literals, effort: EFFORT * size, slots: vec![0; literals.len()] }
    }

    fn spend(&mut self, steps: usize) -> bool {
        self.effort = self.effort.saturating_sub(steps);
        self.effort > 0
    }

    fn simplify(mut self, products: Vec<Product>) -> Signal {
        let products = self.absorb(products);
        self.factor(products, DEPTH)
    }

    /// Drops each product that holds another.
    fn absorb(&mut self, mut products: Vec<Product>) -> Vec<Product> {
        products.sort_unstable_by(|a, b| a.len().cmp(&b.len()).then_with(|| a.cmp(b)));
        products.dedup();
        if products[0].len() == products[products.len() - 1].len() {
            return products;
        }
        let mut counts = vec![0_u32; self.literals.len()];
        products.iter().flatten().for_each(|&literal| counts[literal as usize] += 1);
        // Each kept product is filed under its rarest literal, with a signature of all its literals.
        let mut filed = vec![SmallVec::<[(u64, usize); 1]>::new(); self.literals.len()];
        let mut kept: Vec<Product> = Vec::new();
        let mut effort = self.effort;
        for product in products {
            let signature = product.iter().fold(0_u64, |bits, literal| bits | 1 << (literal % 64));
            let absorbed = effort > 0
                && product.iter().any(|&literal| {
                    let candidates = &filed[literal as usize];
                    effort = effort.saturating_sub(candidates.len());
                    candidates.iter().any(|&(bits, other)| bits & !signature == 0 && holds(&product, &kept[other]))
                });
            if !absorbed {
                if let Some(&rarest) = product.iter().min_by_key(|&&literal| counts[literal as usize]) {
                    filed[rarest as usize].push((signature, kept.len()));
                }
                kept.push(product);
            }
        }
        kept
    }

    fn factor(&mut self, products: Vec<Product>, depth: usize) -> Signal {
        let mut summands = Vec::new();
        let mut parts = vec![products];
        while let Some(part) = parts.pop() {
            let size: usize = part.iter().map(|product| product.len()).sum();
            if part.len() < 2 || depth == 0 || part.iter().any(|product| product.is_empty()) || !self.spend(size) {
                summands.extend(part.iter().map(|product| self.product(product, None)));
                continue;
            }
            let counts = self.counts(&part);
            let common: Product = counts.iter().filter(|(_, count)| *count == part.len()).map(|(l, _)| *l).collect();
            if counts.len() == size {
                summands.extend(part.iter().map(|product| self.product(product, None)));
            } else if !common.is_empty() {
                let rest = self.factor(divide(part, &common), depth - 1);
                summands.push(self.product(&common, Some(rest)));
            } else if let Some(groups) = self.unconnected(&part, &counts) {
                parts.extend(groups);
            } else if let Some(factors) = self.independent(&part, &counts) {
                let factors: Vec<_> = factors.into_iter().map(|factor| self.factor(factor, depth - 1)).collect();
                summands.push(self.circuit.join(self.connective.dual(), &factors));
            } else {
                parts.extend(self.by_commonest(part, &counts));
            }
        }
        self.circuit.join(self.connective, &summands)
    }

    fn product(&mut self, literals: &[u32], also: Option<Signal>) -> Signal {
        let signals: SmallVec<[_; 16]> = literals.iter().map(|&l| self.literals[l as usize]).chain(also).collect();
        self.circuit.join(self.connective.dual(), &signals)
    }

    /// Each literal that occurs, in order, with the number of its products.
    fn counts(&mut self, products: &[Product]) -> Vec<(u32, usize)> {
        let mut counts = Vec::new();
        for &literal in products.iter().flatten() {
            if self.slots[literal as usize] == 0 {
                counts.push((literal, 0));
            }
            self.slots[literal as usize] += 1;
        }
        counts.sort_unstable();
        for (literal, count) in &mut counts {
            *count = std::mem::take(&mut self.slots[*literal as usize]) as usize;
        }
        counts
    }

    /// Calls `work` with a table that gives each literal's position in `counts`.
    fn with_positions<T>(&mut self, counts: &[(u32, usize)], work: impl FnOnce(&[u32]) -> T) -> T {
        counts.iter().zip(0..).for_each(|((literal, _), position)| self.slots[*literal as usize] = position);
        let result = work(&self.slots);
        counts.iter().for_each(|(literal, _)| self.slots[*literal as usize] = 0);
        result
    }

    /// Splits off the products that hold the commonest literal. If they are a tiny share, doing so again and again would
    /// be quadratic, so every product is then grouped by its own commonest literal at once.
    fn by_commonest(&mut self, products: Vec<Product>, counts: &[(u32, usize)]) -> Vec<Vec<Product>> {
        let (commonest, count) = counts.iter().rev().copied().max_by_key(|(_, count)| *count).unwrap_or_default();
        if count * 64 >= products.len() {
            let (with, without) = products.into_iter().partition(|product| product.contains(&commonest));
            return vec![without, with];
        }
        self.with_positions(counts, |positions| {
            let mut groups = vec![Vec::new(); counts.len()];
            for product in products {
                let own =
                    product.iter().map(|&literal| positions[literal as usize] as usize).max_by_key(|&at| counts[at].1);
                groups[own.unwrap_or_default()].push(product);
            }
            groups.retain(|group| !group.is_empty());
            groups
        })
    }

    /// Splits the sum into sums that share no literal, if there are several.
    fn unconnected(&mut self, products: &[Product], counts: &[(u32, usize)]) -> Option<Vec<Vec<Product>>> {
        self.with_positions(counts, |positions| {
            let position = |literal: u32| positions[literal as usize] as usize;
            let mut classes = Classes::new(counts.len());
            for product in products {
                product[1..].iter().for_each(|&literal| classes.merge(position(product[0]), position(literal)));
                if classes.count == 1 {
                    return None;
                }
            }
            let mut groups = vec![Vec::new(); counts.len()];
            products.iter().for_each(|product| groups[classes.find(position(product[0]))].push(product.clone()));
            groups.retain(|group| !group.is_empty());
            Some(groups)
        })
    }

    /// Splits the sum into sums over separate literals whose product it is, if there are several.
    ///
    /// In a multiplied-out product, literals of different factors occur independently of each other. That proposes
    /// the factors, and counting their products proves them.
    fn independent(&mut self, products: &[Product], counts: &[(u32, usize)]) -> Option<Vec<Vec<Product>>> {
        let width = counts.len();
        if products.len() < 4 || width > PAIRED || counts.iter().any(|(_, count)| *count == 1) {
            return None;
        }
        let words = products.len().div_ceil(64);
        self.with_positions(counts, |positions| {
            let position = |literal: u32| positions[literal as usize] as usize;
            let mut columns = vec![0_u64; width * words];
            for (row, product) in products.iter().enumerate() {
                product.iter().for_each(|&literal| columns[position(literal) * words + row / 64] |= 1 << (row % 64));
            }
            let column = |literal: usize| &columns[literal * words..][..words];
            let mut classes = Classes::new(width);
            for (a, b) in (0..width).flat_map(|a| (a + 1..width).map(move |b| (a, b))) {
                if classes.find(a) != classes.find(b) {
                    let both: u32 = column(a).iter().zip(column(b)).map(|(a, b)| (a & b).count_ones()).sum();
                    if both as usize * products.len() != counts[a].1 * counts[b].1 {
                        classes.merge(a, b);
                    }
                    if classes.count == 1 {
                        return None;
                    }
                }
            }
            let class_of: Vec<_> = (0..width).map(|literal| classes.find(literal)).collect();
            let project = |class: usize| {
                let inside =
                    |product: &Product| product.iter().copied().filter(|&l| class_of[position(l)] == class).collect();
                let mut factor: Vec<Product> = products.iter().map(inside).collect();
                factor.sort_unstable();
                factor.dedup();
                factor
            };
            let factors: Vec<_> = (0..width).filter(|&literal| class_of[literal] == literal).map(project).collect();
            let multiplied = factors.iter().fold(1_usize, |count, factor| count.saturating_mul(factor.len()));
            (multiplied == products.len()).then_some(factors)
        })
    }
}

/// Whether `product` has every literal of `other`.
fn holds(product: &[u32], other: &[u32]) -> bool {
    other.iter().all(|literal| product.binary_search(literal).is_ok())
}

fn divide(mut products: Vec<Product>, divisor: &[u32]) -> Vec<Product> {
    products.iter_mut().for_each(|product| product.retain(|literal| divisor.binary_search(literal).is_err()));
    products
}

/// Union-find.
struct Classes {
    parents: Vec<usize>,
    count: usize,
}

impl Classes {
    fn new(count: usize) -> Self {
        Self { parents: (0..count).collect(), count }
    }

    fn find(&mut self, mut member: usize) -> usize {
        while self.parents[member] != member {
            self.parents[member] = self.parents[self.parents[member]];
            member = self.parents[member];
        }
        member
    }

    fn merge(&mut self, a: usize, b: usize) {
        let (a, b) = (self.find(a), self.find(b));
        self.parents[a.max(b)] = a.min(b);
        self.count -= usize::from(a != b);
    }
}
