//! The dates of a device's admitted messages, in fixed space.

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
    pub(super) fn include(&self, time_ms: i64, clock_ms: i64) -> bool {
        let precedes = |span: &Span| {
            time_ms < span.from_ms
                && (time_ms < self.0[0].from_ms || span.from_ms.abs_diff(time_ms) <= NEAR_MS)
        };
        self.cover(time_ms) || (time_ms < clock_ms && self.0.iter().any(precedes))
    }

    /// Covers the date. The two closest spans are joined to make room, but never across the time
    /// just after it, which the device is about to use.
    pub(super) fn add(&mut self, time_ms: i64) {
        if self.cover(time_ms) {
            return;
        }
        let [a, b, c, d] = self.0;
        let mut spans = [a, b, c, d, Span::at(time_ms)];
        spans.sort_unstable_by_key(|span| span.from_ms);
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

    fn cover(&self, time_ms: i64) -> bool {
        let holds = |span: &Span| (span.from_ms..=span.to_ms).contains(&time_ms);
        self.0.iter().any(holds)
    }
}
