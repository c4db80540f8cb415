//! Distances in a graph whose weights are all the same.

use super::Number;
use crate::graph::{Weight, with_weights};
use crate::runtime::Team;
use crate::{Graph, Result};

/// The distance after each number of hops, from zero, as any other search would add it up. It ends
/// at the limit.
#[derive(Clone, Copy)]
pub(crate) struct Ladder {
    weight: Number,
    limit: Option<Number>,
    next: Number,
}

impl Ladder {
    /// `None` unless the weights are now all the same, above zero and finite.
    pub fn of(graph: &Graph, limit: Option<Number>, team: &Team) -> Result<Option<Self>> {
        let (float, integer) = with_weights!(graph.weights, 0, |weights| {
            weights.first().map_or((1.0, 1), |first| (first.float(), first.integer()))
        });
        let (weight, next) = match graph.weights.is_float() {
            true => (Number::Float(float), Number::Float(0.0)),
            false => (Number::Integer(integer), Number::Integer(0)),
        };
        let is_one = float > 0.0 && float.is_finite() && graph.is_uniform(team)?;
        Ok(is_one.then_some(Self { weight, limit, next }))
    }
}

impl Iterator for Ladder {
    type Item = Number;

    #[inline]
    fn next(&mut self) -> Option<Number> {
        let distance = self.next;
        self.next = match (distance, self.weight) {
            (Number::Integer(sum), Number::Integer(weight)) => {
                Number::Integer(sum.saturating_add(weight))
            }
            _ => Number::Float(distance.float() + self.weight.float()),
        };
        (distance.float().is_finite() && distance.is_within(self.limit)).then_some(distance)
    }
}
