//! In how many networks a perturbation works, as each format says it.

use trapline_cegar::Count;

use crate::context::grouped;

/// What stands between a perturbation and its share in the text format. Lists take the rest for a comment.
pub const SHARE_MARK: &str = "  # works in ";

/// `950 of 1,000 (95%)`.
pub fn share_text(works_in: &Count, of: &Count) -> String {
    format!("{} of {} ({})", grouped(works_in), grouped(of), percent(works_in, of))
}

/// The share to a tenth of a percent. It is rounded down, so that `100%` means all.
pub fn percent(part: &Count, whole: &Count) -> String {
    // Counts can outgrow even a float, and their leading digits are all that matters.
    let [part_digits, whole_digits] = [part, whole].map(Count::to_string);
    let dropped = whole_digits.len().saturating_sub(30);
    let leading = |digits: &str| digits[..digits.len().saturating_sub(dropped)].parse::<u128>().unwrap_or(0);
    let thousandths =
        (1000 * leading(&part_digits) / leading(&whole_digits).max(1)).min(999 + u128::from(part == whole));
    match (thousandths / 10, thousandths % 10) {
        (0, 0) if *part != 0.into() => "under 0.1%".to_owned(),
        (units, 0) => format!("{units}%"),
        (units, tenths) => format!("{units}.{tenths}%"),
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_all_is_100_percent_and_only_none_is_0() {
        let shares = [(0, 7), (1, 5000), (2, 3), (19, 20), (9999, 10_000), (u64::MAX - 1, u64::MAX), (4, 4)];
        let shown = shares.map(|(part, whole)| super::percent(&part.into(), &whole.into()));
        assert_eq!(shown, ["0%", "under 0.1%", "66.6%", "95%", "99.9%", "99.9%", "100%"]);
    }
}
