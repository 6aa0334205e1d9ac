//! The dates of a device's admitted messages, in fixed space.

use alloc::vec::Vec;

use sig_core::state::{Reader, StateError};

/// A message that is dated this little before an admitted one is taken to be old, not to come from
/// a clock that has been set back.
const NEAR_MS: u64 = 24 * 60 * 60 * 1000;

/// Spans of time, in order, that cover every date added. Keeping several lets one date that is far
/// ahead stand alone, instead of covering all the time up to it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Dates([Span; 4]);

/// Both ends are included.
#[derive(Clone, Copy, Debug)]
struct Span {
    from_ms: i64,
    to_ms: i64,
}

impl Span {
    fn at(time_ms: i64) -> Self {
        Self {
            from_ms: time_ms,
            to_ms: time_ms,
        }
    }
}

impl Dates {
    pub(super) fn new(time_ms: i64) -> Self {
        Self([Span::at(time_ms); 4])
    }

    pub(super) fn latest_ms(&self) -> i64 {
        self.0[3].to_ms
    }

    /// Whether a message of this date may be an old one, when the device's clock last showed
    /// `clock_ms`. It is true of every date that was added.
    pub(super) fn may_be_old(&self, time_ms: i64, clock_ms: i64) -> bool {
        let precedes = |span: &Span| {
            time_ms < span.from_ms
                && (time_ms < self.0[0].from_ms || span.from_ms.abs_diff(time_ms) <= NEAR_MS)
        };
        self.covers(time_ms) || (time_ms < clock_ms && self.0.iter().any(precedes))
    }

    /// Covers the date. The two closest spans are joined to make room, but never across the time
    /// just after it, which the device is about to use.
    pub(super) fn add(&mut self, time_ms: i64) {
        if self.covers(time_ms) {
            return;
        }
        let [a, b, c, d] = self.0;
        let mut spans = [a, b, c, d, Span::at(time_ms)];
        spans.sort_unstable_by_key(|span| (span.from_ms, span.to_ms));
        let closest = (spans.iter().zip(&spans[1..]).enumerate())
            .filter(|(_, (lower, _))| lower.to_ms != time_ms)
            .min_by_key(|(_, (lower, upper))| upper.from_ms.abs_diff(lower.to_ms))
            .map_or(0, |(index, _)| index);
        let pairs = spans.iter().zip(&spans[1..]);
        for (index, (span, (lower, upper))) in self.0.iter_mut().zip(pairs).enumerate() {
            span.from_ms = if index <= closest { lower } else { upper }.from_ms;
            span.to_ms = if index < closest { lower } else { upper }.to_ms;
        }
    }

    pub(super) fn covers(&self, time_ms: i64) -> bool {
        let holds = |span: &Span| (span.from_ms..=span.to_ms).contains(&time_ms);
        self.0.iter().any(holds)
    }

    /// Whether each span of `other` lies within one of these.
    pub(super) fn contains(&self, other: &Self) -> bool {
        other.0.iter().all(|inner| {
            let holds = |span: &Span| span.from_ms <= inner.from_ms && inner.to_ms <= span.to_ms;
            self.0.iter().any(holds)
        })
    }

    /// Covers the dates of both, keeping the three widest gaps.
    pub(super) fn union(self, other: Self) -> Self {
        let mut spans = [self.0, other.0].concat();
        spans.sort_unstable_by_key(|span| span.from_ms);
        let from_ms = self.0[0].from_ms.min(other.0[0].from_ms);
        let (mut gaps, mut to_ms) = (Vec::new(), from_ms);
        for span in spans {
            if span.from_ms > to_ms {
                gaps.push((to_ms, span.from_ms));
            }
            to_ms = to_ms.max(span.to_ms);
        }
        gaps.sort_unstable_by_key(|(start, end)| core::cmp::Reverse(end.abs_diff(*start)));
        let mut gaps = [0, 1, 2].map(|index| *gaps.get(index).unwrap_or(&(from_ms, from_ms)));
        gaps.sort_unstable();
        let [a, b, c] = gaps;
        let spans = [(from_ms, a.0), (a.1, b.0), (b.1, c.0), (c.1, to_ms)];
        Self(spans.map(|(from_ms, to_ms)| Span { from_ms, to_ms }))
    }

    pub(super) fn write(&self, out: &mut Vec<u8>) {
        for span in self.0 {
            out.extend(span.from_ms.to_be_bytes());
            out.extend(span.to_ms.to_be_bytes());
        }
    }

    pub(super) fn read(body: &mut Reader<'_>) -> Result<Self, StateError> {
        let mut dates = Self::new(0);
        for span in &mut dates.0 {
            span.from_ms = i64::from_be_bytes(body.array()?);
            span.to_ms = i64::from_be_bytes(body.array()?);
        }
        let ends = dates.0.iter().flat_map(|span| [span.from_ms, span.to_ms]);
        match ends.is_sorted() {
            true => Ok(dates),
            false => Err(StateError::damaged("a device's dates are out of order")),
        }
    }
}
