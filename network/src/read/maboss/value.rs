//! The value of an expression in all configurations at once.
//!
//! Only the sign of a rate matters, and most rates are sums and products of terms that are never negative. For those,
//! the condition under which they are positive follows from that of their operands, even if a parameter is unknown.
//! Differences and comparisons need the numbers themselves, so these are tracked too while they are few.

use smallvec::{SmallVec, smallvec};

use super::conditions::{Condition, Conditions};
use super::expression::{Binary, Operation, Step};
use crate::error::quote;
use crate::{ReadError, limits};

/// The most pairs of numbers that one operator is worked out for.
const MOST_PAIRS: usize = 1024;

type Cases = SmallVec<[(Condition, f64); 2]>;

#[derive(Clone, Default)]
pub(super) struct Value<'a> {
    /// Where it is positive, if it is known never to be negative.
    positive: Option<Condition>,
    /// Each number that it takes, and where. Empty if they are not known.
    cases: Cases,
    /// A parameter without a value that it depends on.
    unknown: Option<&'a str>,
}

impl<'a> Value<'a> {
    pub fn number(number: f64) -> Self {
        let positive = (number >= 0.0).then_some(Condition::constant(number > 0.0));
        Self { positive, cases: smallvec![(Condition::ALWAYS, number)], unknown: None }
    }

    /// A parameter of which nothing is known but that it is positive.
    pub fn unknown(parameter: &'a str) -> Self {
        Self { positive: Some(Condition::ALWAYS), cases: Cases::new(), unknown: Some(parameter) }
    }

    pub fn as_number(&self) -> Option<f64> {
        if let [(_, number)] = self.cases[..] { Some(number) } else { None }
    }
}

/// Works out the expressions of one node. Errors are placed in `text`.
pub(super) struct Evaluator<'a> {
    text: &'a str,
    pub conditions: Conditions,
}

impl<'a> Evaluator<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, conditions: Conditions::new() }
    }

    /// `leaf` gives the value of each name, parameter and attribute.
    pub fn evaluate(
        &mut self,
        steps: &[Step<'a>],
        mut leaf: impl FnMut(&mut Self, Step<'a>) -> Result<Value<'a>, ReadError>,
    ) -> Result<Value<'a>, ReadError> {
        let mut stack: Vec<Value<'a>> = Vec::new();
        for &(operation, token) in steps {
            let mut pop = || stack.pop().expect("the parser gives each operator its operands");
            let value = match operation {
                Operation::Number(number) => Value::number(number),
                Operation::Name | Operation::Parameter | Operation::Attribute => leaf(self, (operation, token))?,
                Operation::Not => {
                    let holds = self.holds(&pop(), token)?;
                    let fails = self.conditions.not(holds);
                    self.truth(fails)
                }
                Operation::Negate => self.combine(&Value::number(0.0), &pop(), None, |a, b| a - b),
                Operation::Binary(operator) => {
                    let (right, left) = (pop(), pop());
                    self.binary(operator, &left, &right, token)?
                }
                Operation::Choice => {
                    let (otherwise, then, condition) = (pop(), pop(), pop());
                    let condition = self.holds(&condition, token)?;
                    self.choice(condition, then, otherwise)
                }
                Operation::Function { is_exp, has_base } => {
                    let base = if has_base { pop() } else { Value::number(std::f64::consts::E) };
                    let positive = base.positive.filter(|&positive| is_exp && positive == Condition::ALWAYS);
                    // The system's own functions would make every run load one more library, a tenth of a small question.
                    let function = |a, base| if is_exp { libm::pow(base, a) } else { libm::log(a) / libm::log(base) };
                    self.combine(&pop(), &base, positive, function)
                }
            };
            stack.push(value);
        }
        Ok(stack.pop().expect("an expression has an operand"))
    }

    /// 1 where the condition holds, and 0 elsewhere.
    pub fn truth(&mut self, condition: Condition) -> Value<'a> {
        let mut cases: Cases = smallvec![(condition, 1.0), (self.conditions.not(condition), 0.0)];
        cases.retain(|case| case.0 != Condition::NEVER);
        Value { positive: Some(condition), cases, unknown: None }
    }

    /// Where a value that is used as a condition is not 0.
    pub fn holds(&mut self, value: &Value<'a>, place: &str) -> Result<Condition, ReadError> {
        match value.positive {
            Some(positive) if value.unknown.is_none() => Ok(positive),
            _ => self.select(value, place, |number| number != 0.0),
        }
    }

    /// Where a rate is positive, and where it is no rate at all: negative, or 0 divided by 0.
    pub fn sign(&mut self, rate: &Value<'a>, place: &str) -> Result<(Condition, Condition), ReadError> {
        if let Some(positive) = rate.positive {
            return Ok((positive, Condition::NEVER));
        }
        Ok((
            self.select(rate, place, |rate| rate > 0.0)?,
            self.select(rate, place, |rate| rate < 0.0 || rate.is_nan())?,
        ))
    }

    /// Where the value is one of the numbers that `test` accepts.
    fn select(&mut self, value: &Value<'a>, place: &str, test: fn(f64) -> bool) -> Result<Condition, ReadError> {
        if let Some(parameter) = value.unknown {
            let name = quote(parameter);
            let message =
                format!("{name} decides a condition, but has no value; give it one in the .cfg file beside this");
            return Err(ReadError::at(self.text, parameter, message));
        }
        if value.cases.is_empty() {
            let message = "this expression takes too many different values to work out; write it with conditions";
            return Err(ReadError::at(self.text, place, message));
        }
        Ok(self.any_of(&value.cases, test))
    }

    fn any_of(&mut self, cases: &Cases, test: fn(f64) -> bool) -> Condition {
        let chosen = cases.iter().filter(|case| test(case.1));
        if chosen.clone().count() == cases.len() {
            return Condition::ALWAYS;
        }
        chosen.fold(Condition::NEVER, |any, case| self.conditions.or(any, case.0))
    }

    fn binary(&mut self, operator: Binary, a: &Value<'a>, b: &Value<'a>, place: &str) -> Result<Value<'a>, ReadError> {
        let signs = a.positive.zip(b.positive);
        let mut compare = |test: fn(&f64, &f64) -> bool| {
            let outcome = self.combine(a, b, None, |a, b| f64::from(test(&a, &b)));
            self.holds(&outcome, place).map(|holds| self.truth(holds))
        };
        Ok(match operator {
            Binary::Equal => compare(f64::eq)?,
            Binary::Unequal => compare(f64::ne)?,
            Binary::Less => compare(f64::lt)?,
            Binary::Greater => compare(f64::gt)?,
            Binary::AtMost => compare(f64::le)?,
            Binary::AtLeast => compare(f64::ge)?,
            Binary::And => self.logic(Conditions::and, a, b, place)?,
            Binary::Or => self.logic(Conditions::or, a, b, place)?,
            Binary::Xor => self.logic(Conditions::xor, a, b, place)?,
            Binary::Add => {
                let positive = signs.map(|(a, b)| self.conditions.or(a, b));
                self.combine(a, b, positive, |a, b| a + b)
            }
            Binary::Subtract => self.combine(a, b, None, |a, b| a - b),
            Binary::Multiply => {
                let positive = signs.map(|(a, b)| self.conditions.and(a, b));
                self.combine(a, b, positive, |a, b| a * b)
            }
            Binary::Divide => {
                let positive = a.positive.filter(|_| b.positive == Some(Condition::ALWAYS));
                self.combine(a, b, positive, |a, b| a / b)
            }
        })
    }

    fn logic(
        &mut self,
        join: fn(&mut Conditions, Condition, Condition) -> Condition,
        a: &Value<'a>,
        b: &Value<'a>,
        place: &str,
    ) -> Result<Value<'a>, ReadError> {
        let (a, b) = (self.holds(a, place)?, self.holds(b, place)?);
        let joined = join(&mut self.conditions, a, b);
        Ok(self.truth(joined))
    }

    /// Applies an operator to each pair of numbers. `positive` is what the operands' signs alone tell.
    fn combine(
        &mut self,
        a: &Value<'a>,
        b: &Value<'a>,
        positive: Option<Condition>,
        operator: impl Fn(f64, f64) -> f64,
    ) -> Value<'a> {
        let mut cases = Cases::new();
        if self.affords(a.cases.len() * b.cases.len()) {
            for (&(first, x), &(second, y)) in a.cases.iter().flat_map(|a| b.cases.iter().map(move |b| (a, b))) {
                cases.push((self.conditions.and(first, second), operator(x, y)));
            }
        }
        self.value(positive, cases, a.unknown.or(b.unknown))
    }

    fn choice(&mut self, condition: Condition, then: Value<'a>, otherwise: Value<'a>) -> Value<'a> {
        match condition {
            Condition::ALWAYS => return then,
            Condition::NEVER => return otherwise,
            _ => {}
        }
        let positive = then.positive.zip(otherwise.positive).map(|(a, b)| self.conditions.choice(condition, a, b));
        let (mut cases, counts) = (Cases::new(), [then.cases.len(), otherwise.cases.len()]);
        if !counts.contains(&0) && self.affords(counts[0] + counts[1]) {
            for (side, branch) in [(condition, &then), (self.conditions.not(condition), &otherwise)] {
                cases.extend(branch.cases.iter().map(|&(case, number)| (self.conditions.and(side, case), number)));
            }
        }
        self.value(positive, cases, then.unknown.or(otherwise.unknown))
    }

    fn affords(&self, pairs: usize) -> bool {
        pairs <= MOST_PAIRS && self.conditions.len() < limits::EXPANDED_TERMS
    }

    /// Merges the cases that give the same number, and reads the sign off them if it is not known yet.
    fn value(&mut self, positive: Option<Condition>, mut cases: Cases, unknown: Option<&'a str>) -> Value<'a> {
        cases.retain(|case| case.0 != Condition::NEVER);
        cases.sort_by(|a, b| a.1.total_cmp(&b.1));
        cases.dedup_by(|next, kept| {
            let is_same = next.1.total_cmp(&kept.1).is_eq();
            if is_same {
                kept.0 = self.conditions.or(kept.0, next.0);
            }
            is_same
        });
        if let [(_, number)] = cases[..] {
            return Value::number(number);
        }
        let is_never_negative = !cases.is_empty() && cases.iter().all(|case| case.1 >= 0.0);
        let positive = positive.or_else(|| is_never_negative.then(|| self.any_of(&cases, |number| number > 0.0)));
        Value { positive, cases, unknown }
    }
}
