//! The three formats that hold a rule on each line. An input is written with itself as its rule, since other tools
//! give a missing rule other meanings.

use std::fmt::{Result, Write};

use super::Model;
use crate::formula::Spelling;
use crate::read::aeon::arrow;
use crate::{Component, Regulation};

pub(super) fn bnet(out: &mut String, model: &Model<'_>) -> Result {
    out.push_str("targets, factors\n");
    rules(out, model, "", ", ", &Spelling::BNET)
}

pub(super) fn booleannet(out: &mut String, model: &Model<'_>) -> Result {
    rules(out, model, "", "* = ", &Spelling { constants: ["False", "True"], not: "not ", and: " and ", or: " or " })
}

pub(super) fn aeon(out: &mut String, model: &Model<'_>) -> Result {
    for target in model.names.components() {
        for edge in model.regulations(target) {
            writeln!(out, "{} {} {}", model.names.get(edge.source), arrow(edge), model.names.get(target))?;
        }
    }
    rules(out, model, "$", ": ", &Spelling { constants: ["false", "true"], ..Spelling::BNET })
}

fn rules(out: &mut String, model: &Model<'_>, opening: &str, separator: &str, spelling: &Spelling) -> Result {
    model.names.components().zip(model.formulas).try_for_each(|(target, formula)| {
        writeln!(out, "{opening}{}{separator}{}", model.names.get(target), formula.spelled(spelling, model.names))
    })
}

impl Model<'_> {
    /// An edge from each component that the formula mentions. One that has no effect is unsigned and not essential.
    pub(super) fn regulations(&self, target: Component) -> impl Iterator<Item = Regulation> {
        let signs = self.network.rule(target).signs();
        self.formulas[target.index()].components().into_iter().map(move |source| {
            let found = signs.binary_search_by_key(&source, |sign| sign.0).ok();
            Regulation { source, sign: found.and_then(|at| signs[at].1), essential: found.is_some() }
        })
    }
}
