//! Names as each format needs them. Whatever a name holds, it stays text, and no control character is written raw.

use std::{borrow::Cow, fmt::Write};

use trapline_network::printable;

/// A JSON string, with its quotes.
pub fn json(text: &str) -> String {
    let mut string = String::with_capacity(text.len() + 2);
    string.push('"');
    for c in text.chars() {
        match c {
            '"' | '\\' => string.extend(['\\', c]),
            _ if c.is_ascii_graphic() || matches!(printable(c.encode_utf8(&mut [0; 4])), Cow::Borrowed(_)) => {
                string.push(c);
            }
            _ => c.encode_utf16(&mut [0; 2]).iter().for_each(|unit| _ = write!(string, "\\u{unit:04x}")),
        }
    }
    string.push('"');
    string
}

/// A name as options take it back: bare if that is safe, and else as a JSON string.
pub fn name(name: &str) -> Cow<'_, str> {
    let is_bare = !name.is_empty() && name.chars().all(|c| c.is_alphanumeric() || "_.:-/+".contains(c));
    if is_bare { name.into() } else { json(name).into() }
}

/// A whole CSV cell.
pub fn csv(text: &str) -> String {
    let guard = if is_formula(text) || is_value(text) { "'" } else { "" };
    // Excel takes a file that opens with a bare `ID` for another format.
    let is_bare = text.chars().all(|c| c.is_alphanumeric() || c == '_') && !text.starts_with("ID");
    let quote = if is_bare && guard.is_empty() { "" } else { "\"" };
    format!("{quote}{guard}{}{quote}", printable(text).replace('"', "\"\""))
}

/// Whether a spreadsheet would run a cell that starts like this. An apostrophe before it prevents that.
pub fn is_formula(text: &str) -> bool {
    text.trim_start().starts_with(['=', '+', '-', '@', '\''])
}

/// Whether a spreadsheet may turn the cell into a number, a truth value, a time or a date, as it does to SEPT2.
fn is_value(text: &str) -> bool {
    const MONTHS: &str = "january february march april may june july august september october november december";
    let text = text.to_lowercase();
    let has_digit = text.contains(|c: char| c.is_ascii_digit());
    let is_month = |word: &str| word.len() >= 3 && MONTHS.split(' ').any(|month| month.starts_with(word));
    let leads_with_digit = text.starts_with(|c: char| !c.is_alphabetic());
    let mut words = text.split(|c: char| !c.is_alphabetic() && !"_=".contains(c)).filter(|word| !word.is_empty());
    matches!(&*text, "true" | "false")
        || has_digit && words.all(|word| is_month(word) || leads_with_digit && matches!(word, "e" | "am" | "pm"))
}

/// A quoted DOT identifier.
pub fn dot(text: &str) -> String {
    format!("\"{}\"", printable(text).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn json_reads_back_and_hides_nothing() {
        let text = "a\"\\\n\u{1b}\u{7f}\u{9b}\u{202e} κ𝛼";
        assert_eq!(serde_json::from_str::<String>(&json(text)).unwrap(), text);
        assert_eq!(printable(&json(text)), json(text));
    }

    #[test]
    fn cells_that_a_spreadsheet_would_change_are_guarded() {
        for text in ["=1+1", "-x", "+x", "@x", "SEPT2", "MARCH1", "2-Oct", "14-3-3", "1e5", "007", "1:30", "TRUE"] {
            assert_eq!(csv(text), format!("\"'{text}\""));
        }
        for text in ["AKT", "p53", "E2", "4EBP1", "NF-κB", "MARK2", "SEPT2_b1", "May"] {
            assert_eq!(csv(text).trim_matches('"'), text);
        }
    }
}
