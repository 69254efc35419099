//! The ways in which an edge's sign is written. In a result, the inner `None` stands for either sign.

use crate::Sign::{self, Negative, Positive};
use crate::read::text::trim;

/// Whole words, in lower case and without `-`, `_` or spaces.
const WORDS: [(Option<Sign>, &str); 3] = [
    (
        Some(Positive),
        "positive up upregulate upregulates upregulation upregulated induce induces induction inducer promote promotes \
         promotion enhance enhances increase increases",
    ),
    (
        Some(Negative),
        "negative down downregulate downregulates downregulation downregulated repress represses repression repressor \
         suppress suppresses suppression inactivate inactivates inactivation deactivate deactivates deactivation \
         decrease decreases",
    ),
    (None, "unknown undefined unsigned bimodal dual both ambiguous formcomplex"),
];

/// Any word that begins so has the sign.
const BEGINNINGS: [(&str, Sign); 3] = [("act", Positive), ("stim", Positive), ("inh", Negative)];

/// What SIGNOR adds to `up-regulates` and `down-regulates`.
const ASPECTS: [&str; 6] = [
    "activity",
    "quantity",
    "quantitybyexpression",
    "quantitybyrepression",
    "quantitybystabilization",
    "quantitybydestabilization",
];

/// The sign in a cell. Several, as in `+/-` or `activation;inhibition`, leave it open unless they agree.
pub(super) fn sign(cell: &str) -> Option<Option<Sign>> {
    if let Some(sign) = symbol(cell) {
        return Some(sign);
    }
    let mut signs = cell.split(['/', ';', ',', '|']).map(trim).map(|part| symbol(part).or_else(|| word(part)));
    let first = signs.next()??;
    signs.try_fold(first, |all, next| next.map(|next| all.filter(|_| all == next)))
}

/// The sign of a number, of which 0 has none. A spreadsheet may write a decimal comma.
pub(super) fn weight(cell: &str) -> Option<Option<Sign>> {
    let number =
        cell.replacen('−', "-", 1).replacen(',', ".", 1).parse::<f64>().ok().filter(|number| number.is_finite())?;
    Some((number != 0.0).then(|| Sign::of(number > 0.0)))
}

/// The value of a cell in a column such as `is_inhibition`.
pub(super) fn flag(cell: &str) -> Option<bool> {
    let is = |words: [&str; 5]| words.iter().any(|word| cell.eq_ignore_ascii_case(word));
    if is(["1", "1.0", "true", "t", "yes"]) {
        Some(true)
    } else {
        is(["0", "0.0", "false", "f", "no"]).then_some(false)
    }
}

/// Whether two words that spaces keep apart are really one sign, as in `up-regulates activity`.
pub(super) fn is_phrase(first: &str, second: &str) -> bool {
    ASPECTS.iter().any(|aspect| second.eq_ignore_ascii_case(aspect)) && folded(first).ends_with("regulates")
}

fn symbol(text: &str) -> Option<Option<Sign>> {
    match text {
        "1" | "+1" | "1.0" | "+" | "->" => Some(Some(Positive)),
        "-1" | "−1" | "-1.0" | "-" | "-|" => Some(Some(Negative)),
        "?" | "-?" | "±" => Some(None),
        _ => None,
    }
}

fn word(text: &str) -> Option<Option<Sign>> {
    // No sign is longer, or begins with anything but a letter.
    if text.len() > 80 || !text.starts_with(|c: char| c.is_ascii_alphabetic()) {
        return None;
    }
    let whole = folded(text);
    let aspect =
        ASPECTS.iter().find_map(|aspect| whole.strip_suffix(aspect).filter(|verb| verb.ends_with("regulates")));
    let sought = aspect.unwrap_or(&whole);
    let listed = WORDS.iter().find(|(_, words)| words.contains(sought) && words.split(' ').any(|word| word == sought));
    if let Some(&(sign, _)) = listed {
        return Some(sign);
    }
    let begins = |start: &str| text.get(..start.len()).is_some_and(|own| own.eq_ignore_ascii_case(start));
    let &(_, sign) = BEGINNINGS.iter().find(|(start, _)| begins(start))?;
    // A later word could say otherwise, as in `activity decrease`.
    let disagrees = |later| symbol(later).or_else(|| word(later)).is_some();
    (!text.split([' ', '\t', '_']).skip(1).any(disagrees)).then_some(Some(sign))
}

fn folded(text: &str) -> String {
    text.chars().filter(|c| !matches!(c, '-' | '_') && !c.is_whitespace()).map(|c| c.to_ascii_lowercase()).collect()
}
