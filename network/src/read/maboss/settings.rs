//! `.cfg`: the values of a model's `$` parameters, and its initial state. The settings of a simulation are passed over.

use ahash::AHashMap;

use super::expression::{self, Operation};
use super::tokens::Tokens;
use super::value::{Evaluator, Value};
use crate::ReadError;
use crate::error::quote;
use crate::formula::keyword_constant;

#[derive(Default)]
pub(super) struct Settings<'a> {
    /// By name, with the `$`. Of two values the last counts, as it does in MaBoSS.
    pub parameters: AHashMap<&'a str, f64>,
    /// The initial value of each node that surely has one.
    pub initial: AHashMap<&'a str, bool>,
}

impl<'a> Settings<'a> {
    pub fn read(text: &'a str) -> Result<Self, ReadError> {
        let (mut settings, mut tokens) = (Self::default(), Tokens::new(text)?);
        while !tokens.next.is_empty() {
            if tokens.next.starts_with('$') {
                let name = tokens.take()?;
                tokens.expect("=")?;
                let value = settings.number(text, &mut tokens)?;
                settings.parameters.insert(name, value);
            } else if tokens.eat("[")? {
                settings.read_distribution(text, &mut tokens)?;
            } else if tokens.next != ";" {
                settings.read_setting(text, &mut tokens)?;
            }
            if !tokens.next.is_empty() {
                tokens.expect(";")?;
            }
        }
        Ok(settings)
    }

    /// Reads `max_time = 5` or `A.istate = 1`. A negative initial value stands for a random one.
    fn read_setting(&mut self, text: &'a str, tokens: &mut Tokens<'a>) -> Result<(), ReadError> {
        let name = tokens.name("a setting such as `$rate = 1;` or `A.istate = 0;`")?;
        let attribute = if tokens.eat(".")? { tokens.name("`istate`")? } else { "" };
        if !attribute.eq_ignore_ascii_case("istate") {
            // A second `=` would be the next setting, after a missing `;`.
            let skip_to = |tokens: &mut Tokens<'a>| {
                while !matches!(tokens.next, "=" | ";" | "") {
                    tokens.take()?;
                }
                Ok(())
            };
            return skip_to(tokens).and_then(|()| tokens.expect("=")).and_then(|()| skip_to(tokens));
        }
        tokens.expect("=")?;
        let value = self.number(text, tokens)?;
        self.state(name, [0.0, 1.0].contains(&value).then_some(value == 1.0));
        Ok(())
    }

    /// Reads the rest of `[A, B].istate = 0.2 [0, 1], 0.8 [1, 1]`, which makes `B` surely 1.
    fn read_distribution(&mut self, text: &'a str, tokens: &mut Tokens<'a>) -> Result<(), ReadError> {
        let mut nodes = vec![(tokens.name("a node")?, [false; 2])];
        while tokens.eat(",")? {
            nodes.push((tokens.name("a node")?, [false; 2]));
        }
        ["]", "."].into_iter().try_for_each(|token| tokens.expect(token))?;
        if !tokens.next.eq_ignore_ascii_case("istate") {
            return Err(tokens.unexpected("`istate`"));
        }
        tokens.take()?;
        tokens.expect("=")?;
        loop {
            let is_possible = self.number(text, tokens)? > 0.0;
            for (position, (_, possible)) in nodes.iter_mut().enumerate() {
                tokens.expect(if position == 0 { "[" } else { "," })?;
                possible[usize::from(self.number(text, tokens)? != 0.0)] |= is_possible;
            }
            tokens.expect("]")?;
            if !tokens.eat(",")? {
                break;
            }
        }
        nodes.into_iter().for_each(|(node, [off, on])| self.state(node, (off != on).then_some(on)));
        Ok(())
    }

    fn state(&mut self, node: &'a str, value: Option<bool>) {
        match value {
            Some(value) => self.initial.insert(node, value),
            None => self.initial.remove(node),
        };
    }

    fn number(&self, text: &'a str, tokens: &mut Tokens<'a>) -> Result<f64, ReadError> {
        let value = Evaluator::new(text).evaluate(&expression::parse(tokens)?, |_, (operation, token)| {
            let number = match operation {
                Operation::Parameter => self.parameters.get(token).copied(),
                _ => keyword_constant(token).map(f64::from),
            };
            let message =
                || format!("{} has no value here; write a number, or a parameter that is set above", quote(token));
            number.map(Value::number).ok_or_else(|| ReadError::at(text, token, message()))
        })?;
        Ok(value.as_number().expect("an expression of numbers is a number"))
    }
}
