//! The numeric notations of `format/2`.

use dashu_int::IBig;

use crate::term;

/// Beyond so many decimals, those of any float are zero.
const EXACT_DECIMALS: usize = 1100;

/// Groups of digits, such as thousands.
#[derive(Clone, Copy)]
pub(super) struct Grouping {
    pub separator: char,
    pub size: usize,
}

/// An integer, with a point before its last `decimals` digits.
pub(super) fn decimal(value: IBig, decimals: usize, grouping: Option<Grouping>) -> String {
    let text = term::digits(value, 10);
    let (sign, digits) = text.split_at(usize::from(text.starts_with('-')));
    let digits = "0".repeat((decimals + 1).saturating_sub(digits.len())) + digits;
    let (whole, fraction) = digits.split_at(digits.len() - decimals);
    let mut text = String::from(sign);
    for (index, digit) in term::paced(whole.chars()).enumerate() {
        let starts_group =
            |grouping: &Grouping| index > 0 && (whole.len() - index).is_multiple_of(grouping.size);
        text.extend(grouping.filter(starts_group).map(|grouping| grouping.separator));
        text.push(digit);
    }
    if decimals > 0 { format!("{text}.{fraction}") } else { text }
}

/// An integer as C's `%f` would show it if it lost no digits.
pub(super) fn fixed_integer(value: IBig, decimals: usize) -> String {
    format!("{}{}{}", term::digits(value, 10), if decimals > 0 { "." } else { "" }, "0".repeat(decimals))
}

/// As C's `%f`.
pub(super) fn fixed(value: f64, decimals: usize) -> String {
    let exact = decimals.min(EXACT_DECIMALS);
    not_finite(value).unwrap_or_else(|| format!("{value:.exact$}") + &"0".repeat(decimals - exact))
}

/// As C's `%e`.
pub(super) fn exponential(value: f64, decimals: usize) -> String {
    not_finite(value).unwrap_or_else(|| {
        let (digits, exponent) = scientific(value, decimals);
        format!("{digits}e{exponent:+03}")
    })
}

/// As C's `%g`: whichever of the two notations suits, with no trailing zeros.
pub(super) fn general(value: f64, significant: usize) -> String {
    let decimals = significant.clamp(1, EXACT_DECIMALS) - 1;
    not_finite(value).unwrap_or_else(|| match scientific(value, decimals) {
        (_, exponent) if (-4..=decimals as isize).contains(&exponent) => {
            without_trailing_zeros(&fixed(value, decimals.saturating_add_signed(-exponent))).into()
        }
        (digits, exponent) => format!("{}e{exponent:+03}", without_trailing_zeros(&digits)),
    })
}

fn scientific(value: f64, decimals: usize) -> (String, isize) {
    let exact = decimals.min(EXACT_DECIMALS);
    let text = format!("{value:.exact$e}");
    let (digits, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    (format!("{digits}{}", "0".repeat(decimals - exact)), exponent.parse().unwrap_or(0))
}

fn without_trailing_zeros(digits: &str) -> &str {
    if digits.contains('.') { digits.trim_end_matches('0').trim_end_matches('.') } else { digits }
}

fn not_finite(value: f64) -> Option<String> {
    (!value.is_finite()).then(|| value.to_string().to_lowercase())
}
