//! Weights as spreadsheets write them: with grouped digits or a decimal comma, or as durations.

use super::cursor::{Cursor, number_of, quoted};
use super::weights::ParsedWeights;
use crate::distance::Number;
use crate::graph::OwnedWeights;
use crate::{Error, Result};

/// What groups digits in any notation: spaces of several widths, and apostrophes.
const GROUP_MARKS: [char; 6] = [' ', '\u{a0}', '\u{2009}', '\u{202f}', '\'', '\u{2019}'];

/// What `1,234` and `1.234` mean. Every other weight has one meaning at most.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub enum Notation {
    /// A point marks decimals, and `1,234` is refused.
    #[default]
    Unknown,
    /// A point marks decimals, and a comma groups.
    DecimalPoint,
    /// A comma marks decimals, and no point has been seen to group.
    DecimalComma,
    /// A comma marks decimals, and a point groups.
    GroupingPoint,
}

impl Notation {
    /// What these weights show. Semicolons between fields speak for decimal commas.
    pub fn of(sample: &[impl AsRef<[u8]>], semicolons: bool) -> Self {
        let shows = |decimal: u8, mark: u8| {
            sample.iter().map(AsRef::as_ref).any(|text| {
                text.contains(&mark)
                    && with_decimal_mark(text, decimal).is_some()
                    && with_decimal_mark(text, if decimal == b'.' { b',' } else { b'.' }).is_none()
            })
        };
        if shows(b',', b'.') {
            Self::GroupingPoint
        } else if shows(b'.', b',') {
            Self::DecimalPoint
        } else if semicolons || shows(b',', b',') {
            Self::DecimalComma
        } else if shows(b'.', b'.') {
            Self::DecimalPoint
        } else {
            Self::Unknown
        }
    }

    pub(super) fn has_decimal_comma(self) -> bool {
        matches!(self, Self::DecimalComma | Self::GroupingPoint)
    }

    /// Notes in `marks` what the weight shows, or what was assumed of it.
    pub(super) fn read(self, text: &[u8], marks: &mut Marks, at: &Cursor) -> Result<Number> {
        let has = |mark: u8| text.contains(&mark);
        // The usual weight, which needs no second reading.
        if self != Self::GroupingPoint
            && let Some(number) = number_of(text)
        {
            if may_be_thousands(text, number.float()) {
                marks.point.assumed_at.get_or_insert(at.lines_passed());
            } else {
                marks.point.certain |= has(b'.');
            }
            return Ok(number);
        }
        match (with_decimal_mark(text, b'.'), with_decimal_mark(text, b',')) {
            (Some(point), Some(comma)) if point == comma => Ok(point),
            (Some(point), Some(comma)) => {
                if self == Self::Unknown && has(b',') {
                    return Err(at.error(format!(
                        "the comma in {} may mark decimals or thousands; {ADVICE}",
                        quoted(text)
                    )));
                }
                let is_comma = self == Self::GroupingPoint || self.has_decimal_comma() && has(b',');
                let mark = if is_comma { &mut marks.comma } else { &mut marks.point };
                mark.assumed_at.get_or_insert(at.lines_passed());
                Ok(if is_comma { comma } else { point })
            }
            (Some(point), None) => {
                marks.point.certain |= has(b'.') || has(b',');
                Ok(point)
            }
            (None, Some(comma)) => {
                marks.comma.certain = true;
                Ok(comma)
            }
            (None, None) => seconds(text).ok_or_else(|| at.not_a_number("a weight", text)),
        }
    }
}

const ADVICE: &str = "save the weights with decimal points, and their digits not grouped";

/// The signs that one character is the decimal mark.
#[derive(Default, Clone, Copy)]
pub(super) struct Mark {
    certain: bool,
    /// The first line with a weight that the other mark would give another value.
    pub assumed_at: Option<u64>,
}

/// What the weights so far say of the decimal mark.
#[derive(Default, Clone, Copy)]
pub(super) struct Marks {
    pub point: Mark,
    comma: Mark,
}

impl Marks {
    /// Adds what a later block, which starts at `first_line`, has seen.
    pub fn add(&mut self, later: Self, first_line: u64) {
        for (own, later) in [(&mut self.point, later.point), (&mut self.comma, later.comma)] {
            own.certain |= later.certain;
            own.assumed_at = own.assumed_at.or(later.assumed_at.map(|line| first_line + line));
        }
    }

    /// Refuses an assumption that another weight speaks against.
    pub fn check(&self) -> Result<()> {
        let doubt = |mark: Mark, other: Mark| {
            mark.assumed_at.filter(|_| other.certain || other.assumed_at.is_some())
        };
        match doubt(self.point, self.comma).or(doubt(self.comma, self.point)) {
            None => Ok(()),
            Some(line) => Err(Error::Format {
                line,
                message: format!(
                    "the weights mix points and commas, so this one may have decimals or \
                     thousands; {ADVICE}"
                ),
            }),
        }
    }
}

/// Reads weights that are already apart. An error's line is the position of the text, from 0.
#[cfg_attr(not(feature = "python"), allow(dead_code))]
pub(crate) fn read_weights(texts: &[impl AsRef<[u8]>], semicolons: bool) -> Result<OwnedWeights> {
    let notation = Notation::of(texts, semicolons);
    let mut marks = Marks::default();
    let mut weights = ParsedWeights::with_capacity(texts.len(), true)?;
    let mut place = Cursor::new(b"");
    for text in texts {
        weights.push(notation.read(text.as_ref().trim_ascii(), &mut marks, &place)?)?;
        place.pass_line_end();
    }
    marks.check()?;
    Ok(weights.finish())
}

/// Whether the point in a number could as well group its digits.
#[inline(always)]
pub(super) fn may_be_thousands(text: &[u8], value: f64) -> bool {
    matches!(text, [.., b'.', _, _, _]) && (1.0..1000.0).contains(&value.abs())
}

fn with_decimal_mark(text: &[u8], decimal: u8) -> Option<Number> {
    if (decimal == b'.' || !text.contains(&b'.'))
        && let Some(number) = number_of(text)
    {
        return Some(number);
    }
    // The Western code pages have a no-break space too.
    let latin = || text.iter().copied().map(char::from).collect::<String>().into();
    let text = str::from_utf8(text).map_or_else(|_| latin(), std::borrow::Cow::Borrowed);
    let other = if decimal == b'.' { ',' } else { '.' };
    let (whole, fraction) = text.split_at(text.find(char::from(decimal)).unwrap_or(text.len()));
    let digits = whole.strip_prefix(['-', '+']).unwrap_or(whole);
    let mark = digits.chars().find(|&mark| mark == other || GROUP_MARKS.contains(&mark));
    if mark.is_some_and(|mark| !is_grouped(digits, mark)) {
        return None;
    }
    let fraction = fraction.chars().enumerate().map(|(at, byte)| if at == 0 { '.' } else { byte });
    let plain: String = whole.chars().filter(|&byte| Some(byte) != mark).chain(fraction).collect();
    number_of(plain.as_bytes())
}

/// In threes, or as in India: in twos before the last three.
fn is_grouped(digits: &str, mark: char) -> bool {
    let Some((front, last)) = digits.rsplit_once(mark) else { return false };
    let in_groups_of = |size: usize| {
        let mut lengths = front.split(mark).map(str::len);
        lengths.next().is_some_and(|first| (1..=size).contains(&first))
            && lengths.all(|length| length == size)
    };
    digits.chars().all(|digit| digit == mark || digit.is_ascii_digit())
        && !digits.starts_with('0')
        && last.len() == 3
        && (in_groups_of(3) || mark == ',' && in_groups_of(2))
}

/// Of `1:04:00.5`, perhaps after `2 days`, as pandas and Python write a duration.
fn seconds(text: &[u8]) -> Option<Number> {
    let count = |digits: &str| {
        digits.bytes().all(|byte| byte.is_ascii_digit()).then(|| digits.parse::<u32>().ok())?
    };
    let text = str::from_utf8(text).ok()?;
    let (days, clock) = match text.split_once(" day") {
        Some((days, clock)) => (count(days)?, clock.trim_start_matches(['s', ',', ' '])),
        None => (0, text),
    };
    let (clock, fraction) = clock.split_once(['.', ',']).unwrap_or((clock, "0"));
    let (hours, rest) = clock.split_once(':')?;
    let (minutes, seconds) = rest.split_once(':')?;
    let sixtieths = |digits: &str| count(digits).filter(|&count| count < 60).map(u64::from);
    let hours = 24 * u64::from(days) + u64::from(count(hours)?);
    let whole = 3600 * hours + 60 * sixtieths(minutes)? + sixtieths(seconds)?;
    count(fraction)?;
    number_of(format!("{whole}.{fraction}").as_bytes())
}
