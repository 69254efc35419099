//! The share of an ensemble in which a perturbation must work.

use std::{fmt, str::FromStr};

use crate::Error;

/// A share is a whole number of these parts, so that 10% of 30 networks is exactly 3.
const PARTS: u64 = 10_u64.pow(DIGITS as u32);
const DIGITS: usize = 18;

/// A share above 0, up to 100%.
///
/// ```
/// use trapline_cegar::Share;
///
/// assert_eq!("0.875".parse::<Share>()?.to_string(), "87.5%");
/// assert!("90".parse::<Share>().is_err());
/// # Ok::<(), trapline_cegar::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Share(u64);

impl Share {
    /// Every network.
    pub const ALL: Share = Share(PARTS);

    /// This share of `networks`, rounded up.
    pub(crate) fn of(self, networks: usize) -> usize {
        (u128::from(self.0) * networks as u128).div_ceil(PARTS.into()) as usize
    }
}

impl Default for Share {
    fn default() -> Share {
        Share::ALL
    }
}

impl FromStr for Share {
    type Err = Error;

    /// Reads a percentage such as `90%`, or a fraction such as `0.9`.
    fn from_str(text: &str) -> Result<Share, Error> {
        let (number, digits) = text.trim().strip_suffix('%').map_or((text, DIGITS), |number| (number, DIGITS - 2));
        let (whole, fraction) = number.trim().split_once('.').unwrap_or((number.trim(), ""));
        let is_number = whole.bytes().chain(fraction.bytes()).all(|byte| byte.is_ascii_digit());
        let parts = format!("{whole}{fraction:0<digits$.digits$}").parse().ok();
        parts.filter(|parts| is_number && (1..=PARTS).contains(parts)).map(Share).ok_or(Error::Incompatible(
            "a share is above 0 and at most 100%; write it as a percentage such as 90%, or a fraction such as 0.9",
        ))
    }
}

impl fmt::Display for Share {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let percent = format!("{}.{:02$}", self.0 / (PARTS / 100), self.0 % (PARTS / 100), DIGITS - 2);
        write!(f, "{}%", percent.trim_end_matches('0').trim_end_matches('.'))
    }
}
