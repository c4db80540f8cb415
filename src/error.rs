//! Everything that can go wrong.

use std::fmt;

/// The result of any fallible call in this crate.
pub type Result<T> = std::result::Result<T, Error>;

/// Why a call failed.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Error {
    /// An argument or a graph is malformed; the text says what and where.
    Invalid(String),
    /// A vertex is not in the graph; the text says which.
    OutOfRange(String),
    /// A borrowed array no longer holds what was validated.
    GraphChanged,
    /// The method needs weights of zero or more.
    NegativeWeight,
    /// A source reaches this cycle, whose weights have a negative sum.
    NegativeCycle(Vec<u32>),
    /// The graph has this cycle, and must have none.
    Cycle(Vec<u32>),
    /// An integer distance is too large to be exact as a float.
    InexactFloat,
    /// A distance does not fit 64 bits.
    Overflow,
    /// An allocation of this many bytes failed.
    OutOfMemory(usize),
    /// The operating system would not start the threads asked for.
    Threads(String),
    /// The runtime's interrupt check asked to stop.
    Interrupted,
    /// A file is damaged.
    Format {
        /// Where, counted from 1.
        line: u64,
        /// What is wrong there.
        message: String,
    },
}

impl Error {
    /// For `ok_or_else`: an error built eagerly is also dropped, which a hot loop feels.
    pub(crate) fn changed() -> Self {
        Self::GraphChanged
    }

    pub(crate) fn integers_from_floats() -> Self {
        Self::Invalid("dtype=\"int64\" needs integer weights, and these are floats".into())
    }

    pub(crate) fn misfit() -> Self {
        Self::Invalid("the arrays do not fit the graph, the sources and the targets".into())
    }

    pub(crate) fn no_such_vertex(what: &str, vertex: impl fmt::Display, count: usize) -> Self {
        Self::OutOfRange(format!("{what} {vertex} is out of range: the graph has {count} vertices"))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Invalid(message) | Self::OutOfRange(message) => out.write_str(message),
            Self::GraphChanged => {
                out.write_str("the graph's arrays were changed after it was built; build it again")
            }
            Self::NegativeWeight => out.write_str(
                "the graph has a negative weight, which this method cannot take; \
                 use shortest_paths",
            ),
            Self::NegativeCycle(cycle) => write_cycle(out, "the source reaches a negative", cycle),
            Self::Cycle(cycle) => write_cycle(out, "the graph has a", cycle),
            Self::InexactFloat => out.write_str(
                "a distance is past 2^53, where float64 rounds integers; pass dtype=\"int64\"",
            ),
            Self::Overflow => {
                out.write_str("a distance does not fit in 64 bits, or in a narrower dtype")
            }
            Self::OutOfMemory(bytes) => {
                write!(out, "could not allocate {:.1} MiB", *bytes as f64 / f64::from(1 << 20))
            }
            Self::Threads(cause) => write!(out, "could not start threads: {cause}"),
            Self::Interrupted => out.write_str("interrupted"),
            Self::Format { line, message } => write!(out, "line {line}: {message}"),
        }
    }
}

fn write_cycle(out: &mut fmt::Formatter<'_>, start: &str, cycle: &[u32]) -> fmt::Result {
    const SHOWN: usize = 12;
    write!(out, "{start} cycle: ")?;
    cycle.iter().take(SHOWN).try_for_each(|vertex| write!(out, "{vertex} -> "))?;
    if cycle.len() > SHOWN {
        write!(out, "({} more) -> ", cycle.len() - SHOWN)?;
    }
    cycle.first().map_or(Ok(()), |first| write!(out, "{first}"))
}

impl std::error::Error for Error {}
