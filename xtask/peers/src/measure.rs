//! Timing rivals in turn, and printing the result as a Markdown row.

use std::fmt;
use std::hint::black_box;
use std::time::Instant;

#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub struct Seconds(pub f64);

impl Seconds {
    pub fn of<T>(work: impl FnOnce() -> T) -> Self {
        let started = Instant::now();
        black_box(work());
        Self(started.elapsed().as_secs_f64())
    }

    pub fn per(self, count: usize) -> Self {
        Self(self.0 / count as f64)
    }

    pub fn median(mut times: Vec<Self>) -> Self {
        times.sort_by(|a, b| a.0.total_cmp(&b.0));
        times[times.len() / 2]
    }
}

impl fmt::Display for Seconds {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            time if time >= 1.0 => write!(f, "{time:.2} s"),
            time if time >= 0.1 => write!(f, "{:.0} ms", time * 1e3),
            time if time >= 1e-4 => write!(f, "{:.2} ms", time * 1e3),
            time => write!(f, "{:.1} µs", time * 1e6),
        }
    }
}

/// The median time of each rival. They take turns, so a slow spell of the machine hits them alike.
pub fn race<const N: usize>(rounds: usize, mut rivals: [&mut dyn FnMut(); N]) -> [Seconds; N] {
    let mut times = [const { Vec::new() }; N];
    for round in 0..rounds {
        for (rival, times) in rivals.iter_mut().zip(&mut times) {
            times.push(Seconds::of(|| deeper(round * 7 % 64, *rival)));
        }
    }
    times.map(Seconds::median)
}

/// Runs `work` further down the stack. One fixed place may be lucky or unlucky for a whole run.
#[inline(never)]
fn deeper(frames: usize, work: &mut dyn FnMut()) {
    let padding = black_box([0u8; 48]);
    match frames {
        0 => work(),
        _ => deeper(frames - 1, work),
    }
    black_box(padding);
}

#[derive(Clone, Copy)]
pub enum Target {
    /// At least this many times as fast as the peer.
    Speed(f64),
    /// At most this many times the peer's time.
    Cost(f64),
    None,
}

pub fn row(work: &str, ours: Seconds, (peer, theirs): (&str, Seconds), target: Target) {
    let (speed, cost) = (theirs.0 / ours.0, ours.0 / theirs.0);
    let ratio = match target {
        Target::Cost(_) => format!("{cost:.2}× the time"),
        Target::Speed(_) | Target::None => format!("{speed:.2}× as fast"),
    };
    let target = match target {
        Target::Speed(least) => verdict(&format!("≥ {least}×"), speed >= least),
        Target::Cost(most) => verdict(&format!("≤ {most}×"), cost <= most),
        Target::None => String::new(),
    };
    println!("| {work} | {ours} | {peer} {theirs} | {ratio} | {target} |");
}

pub fn memory_row(work: &str, mebibytes: f64, most: f64) {
    let target = verdict(&format!("< {most} MiB"), mebibytes < most);
    println!("| {work} | {mebibytes:.1} MiB | | | {target} |");
}

pub fn verdict(target: &str, met: bool) -> String {
    format!("{target}: {}", if met { "met" } else { "**missed**" })
}
