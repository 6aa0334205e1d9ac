//! Exact conversion between the three float widths.
//!
//! It works on bits: a hardware conversion may change a NaN, and would pull soft-float routines
//! into firmware.

const FRACTION_BITS: u32 = 52;
const FRACTION_MASK: u64 = (1 << FRACTION_BITS) - 1;
const EXPONENT_MAX: u64 = 0x7ff;
const BIAS: u64 = 1023;

/// An IEEE 754 format narrower than a double.
#[derive(Clone, Copy)]
struct Format {
    exponent_bits: u32,
    fraction_bits: u32,
}

const HALF: Format = Format {
    exponent_bits: 5,
    fraction_bits: 10,
};
const SINGLE: Format = Format {
    exponent_bits: 8,
    fraction_bits: 23,
};

impl Format {
    fn exponent_max(self) -> u64 {
        (1 << self.exponent_bits) - 1
    }

    /// What to add to this format's biased exponent to get a double's.
    fn rebias(self) -> u64 {
        BIAS - self.exponent_max() / 2
    }

    #[inline]
    fn widen(self, bits: u64) -> u64 {
        let sign = bits >> (self.exponent_bits + self.fraction_bits);
        let exponent = (bits >> self.fraction_bits) & self.exponent_max();
        let fraction = (bits << (FRACTION_BITS - self.fraction_bits)) & FRACTION_MASK;
        let (exponent, fraction) = match exponent {
            0 if fraction == 0 => (0, 0),
            0 => {
                // A subnormal here is a normal double: its top bit becomes the implicit one.
                let shift = fraction.leading_zeros() - (63 - FRACTION_BITS);
                let exponent = self.rebias() + 1 - u64::from(shift);
                (exponent, (fraction << shift) & FRACTION_MASK)
            }
            _ if exponent == self.exponent_max() => (EXPONENT_MAX, fraction),
            _ => (exponent + self.rebias(), fraction),
        };
        sign << 63 | exponent << FRACTION_BITS | fraction
    }

    /// The same value in this format, if it has one.
    #[inline]
    fn narrow(self, double: u64) -> Option<u64> {
        let dropped = FRACTION_BITS - self.fraction_bits;
        if double.trailing_zeros() < dropped {
            return None;
        }
        let exponent = (double >> FRACTION_BITS) & EXPONENT_MAX;
        let fraction = (double & FRACTION_MASK) >> dropped;
        let magnitude = if exponent > self.rebias() {
            (exponent - self.rebias()).min(self.exponent_max()) << self.fraction_bits | fraction
        } else {
            (1 << self.fraction_bits | fraction) >> (self.rebias() + 1 - exponent).min(63)
        };
        let bits = (double >> 63) << (self.exponent_bits + self.fraction_bits) | magnitude;
        (self.widen(bits) == double).then_some(bits)
    }
}

/// The bits of the double equal to a float of `width` bytes.
#[inline]
pub(crate) fn widen(bits: u64, width: usize) -> u64 {
    match width {
        2 => HALF.widen(bits),
        4 => SINGLE.widen(bits),
        _ => bits,
    }
}

/// The bits, and the width in bytes, of the shortest float equal to a double.
#[inline]
pub(crate) fn shortest(double: u64) -> (u64, usize) {
    match SINGLE.narrow(double) {
        None => (double, 8),
        Some(single) => HALF.narrow(double).map_or((single, 4), |half| (half, 2)),
    }
}

/// The bits of the 32-bit float equal to a double, if there is one.
#[cfg(feature = "serde")]
pub(crate) fn single(double: u64) -> Option<u32> {
    SINGLE.narrow(double)?.try_into().ok()
}

/// Whether a double is neither NaN nor an infinity.
pub(crate) fn is_finite(double: u64) -> bool {
    (double >> FRACTION_BITS) & EXPONENT_MAX != EXPONENT_MAX
}
