//! SBML Level 3 with the qual package. Every species is Boolean.

use std::fmt::{Result, Write};

use super::Model;
use crate::formula::{Term, operands_backwards};
use crate::{Component, Formula, Names, Rule, Sign, printable};

const HEAD: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level3/version1/core" level="3" version="1"
      xmlns:qual="http://www.sbml.org/sbml/level3/version1/qual/version1" qual:required="true">
  <model>
"#;

pub(super) fn write(out: &mut String, model: &Model<'_>) -> Result {
    let Model { network, names, .. } = model;
    let has_rule = |component: &Component| network.definitions[component.index()].written;
    let compartment = names.unused("cell");
    out.push_str(HEAD);
    writeln!(out, r#"    <listOfCompartments><compartment id="{compartment}" constant="true"/></listOfCompartments>"#)?;
    out.push_str("    <qual:listOfQualitativeSpecies>\n");
    for component in names.components() {
        let (id, constant) = (names.get(component), !has_rule(&component));
        let shown = network.names().display_name(component).unwrap_or(network.name(component));
        let shown = quick_xml::escape::escape(printable(shown)).replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}");
        write!(out, r#"      <qual:qualitativeSpecies qual:id="{id}" qual:name="{shown}""#)?;
        writeln!(out, r#" qual:compartment="{compartment}" qual:constant="{constant}" qual:maxLevel="1"/>"#)?;
    }
    out.push_str("    </qual:listOfQualitativeSpecies>\n");
    // SBML forbids an empty list.
    if names.components().any(|component| has_rule(&component)) {
        out.push_str("    <qual:listOfTransitions>\n");
        names.components().filter(has_rule).try_for_each(|target| transition(out, model, target))?;
        out.push_str("    </qual:listOfTransitions>\n");
    }
    out.push_str("  </model>\n</sbml>\n");
    Ok(())
}

fn transition(out: &mut String, model: &Model<'_>, target: Component) -> Result {
    let constant = if let Rule::Constant(value) = model.network.rule(target) { Some(*value) } else { None };
    let id = model.names.get(target);
    out.push_str("      <qual:transition>\n");
    if constant.is_none() {
        out.push_str("        <qual:listOfInputs>\n");
        for edge in model.regulations(target) {
            let sign = match edge.sign {
                Some(Sign::Positive) => "positive",
                Some(Sign::Negative) => "negative",
                None if edge.essential => "dual",
                None => "unknown",
            };
            write!(out, r#"          <qual:input qual:qualitativeSpecies="{}""#, model.names.get(edge.source))?;
            writeln!(out, r#" qual:sign="{sign}" qual:transitionEffect="none"/>"#)?;
        }
        out.push_str("        </qual:listOfInputs>\n");
    }
    out.push_str("        <qual:listOfOutputs>\n");
    writeln!(
        out,
        r#"          <qual:output qual:qualitativeSpecies="{id}" qual:transitionEffect="assignmentLevel"/>"#
    )?;
    out.push_str("        </qual:listOfOutputs>\n        <qual:listOfFunctionTerms>\n");
    writeln!(out, r#"          <qual:defaultTerm qual:resultLevel="{}"/>"#, u8::from(constant == Some(true)))?;
    if constant.is_none() {
        out.push_str("          <qual:functionTerm qual:resultLevel=\"1\">\n");
        out.push_str(r#"            <math xmlns="http://www.w3.org/1998/Math/MathML">"#);
        math(out, &model.formulas[target.index()], model.names)?;
        out.push_str("</math>\n          </qual:functionTerm>\n");
    }
    out.push_str("        </qual:listOfFunctionTerms>\n      </qual:transition>\n");
    Ok(())
}

/// Writes a formula without sums. Nested "and"s and "or"s are merged, as many XML parsers allow little depth.
fn math(out: &mut String, formula: &Formula, names: &Names) -> Result {
    enum Step {
        /// A subformula, and the operator that it is an operand of.
        Subformula(usize, &'static str),
        Close,
    }
    let (terms, starts) = (&formula.terms, formula.starts());
    let mut steps = vec![Step::Subformula(terms.len() - 1, "")];
    while let Some(step) = steps.pop() {
        let Step::Subformula(index, parent) = step else {
            out.push_str("</apply>");
            continue;
        };
        let operator = match terms[..=index] {
            [.., Term::Constant(value)] => {
                write!(out, "<{value}/>")?;
                continue;
            }
            [.., Term::Variable(component)] | [.., Term::Variable(component), Term::Not] => {
                let (id, level) = (names.get(component), u8::from(terms[index] != Term::Not));
                write!(out, r#"<apply><eq/><ci>{id}</ci><cn type="integer">{level}</cn></apply>"#)?;
                continue;
            }
            [.., Term::Not] => "not",
            [.., Term::And(_)] => "and",
            [.., Term::Or(_)] => "or",
            [.., Term::Implies] => "implies",
            [.., Term::Xor] => "xor",
            [.., Term::Iff] => {
                out.push_str("<apply><not/><apply><xor/>");
                steps.extend([Step::Close, Step::Close]);
                steps.extend(operands_backwards(&starts, index).map(|operand| Step::Subformula(operand, "")));
                continue;
            }
            [] | [.., Term::AtLeast { .. }] => unreachable!("sums are written out first"),
        };
        if operator != parent || matches!(operator, "not" | "implies") {
            write!(out, "<apply><{operator}/>")?;
            steps.push(Step::Close);
        }
        steps.extend(operands_backwards(&starts, index).map(|operand| Step::Subformula(operand, operator)));
    }
    Ok(())
}
