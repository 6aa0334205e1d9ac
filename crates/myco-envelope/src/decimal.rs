//! Exact decimal values: an integer and a count of decimal places.

use core::fmt;
use core::str::FromStr;

/// The value `scaled / 10^scale`, which never passes through a float.
///
/// Trailing zeros are part of the value, since they change the signed bytes: `18.30` is not equal to `18.3`.
///
/// ```
/// use myco_envelope::Decimal;
///
/// let value: Decimal = "-0.050".parse()?;
/// assert_eq!((value.scaled(), value.scale()), (-50, 3));
/// assert_eq!(value.to_string(), "-0.050");
/// # Ok::<(), myco_envelope::DecimalError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Decimal {
    scaled: i64,
    scale: u8,
}

/// Why a number cannot be held exactly as a [`Decimal`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum DecimalError {
    /// The text is not a number.
    #[error("not a decimal number; wanted a form such as 18.3, -4 or 2.5e-3")]
    Syntax,
    /// Digits would be lost.
    #[error("more than {max} decimal places; round the value first")]
    #[non_exhaustive]
    TooPrecise {
        /// The most places that can be kept.
        max: u8,
    },
    /// The digits do not fit.
    #[error("the digits do not fit a signed 64-bit integer")]
    TooLarge,
}

impl Decimal {
    /// The most decimal places that an envelope can carry.
    pub const MAX_SCALE: u8 = 9;

    const TOO_PRECISE: DecimalError = DecimalError::TooPrecise {
        max: Self::MAX_SCALE,
    };

    /// The value `scaled / 10^scale`: a reading's `vi` and `vs`.
    ///
    /// # Errors
    /// If `scale` is above [`MAX_SCALE`](Self::MAX_SCALE).
    pub const fn new(scaled: i64, scale: u8) -> Result<Self, DecimalError> {
        if scale > Self::MAX_SCALE {
            return Err(Self::TOO_PRECISE);
        }
        Ok(Self { scaled, scale })
    }

    /// A coordinate in ten-millionths of a degree.
    pub(crate) const fn e7(scaled: i64) -> Self {
        Self { scaled, scale: 7 }
    }

    /// The digits without the point (`vi`).
    pub const fn scaled(self) -> i64 {
        self.scaled
    }

    /// The number of decimal places (`vs`).
    pub const fn scale(self) -> u8 {
        self.scale
    }

    /// The same value with `scale` decimal places.
    ///
    /// # Errors
    /// If that would drop a digit other than zero, or the result does not fit.
    pub fn rescale(self, scale: u8) -> Result<Self, DecimalError> {
        Self::new(0, scale)?;
        let factor = 10_i64.pow(scale.abs_diff(self.scale).into());
        let scaled = if scale >= self.scale {
            self.scaled
                .checked_mul(factor)
                .ok_or(DecimalError::TooLarge)?
        } else if self.scaled % factor == 0 {
            self.scaled / factor
        } else {
            return Err(DecimalError::TooPrecise { max: scale });
        };
        Ok(Self { scaled, scale })
    }
}

impl From<i64> for Decimal {
    fn from(scaled: i64) -> Self {
        Self { scaled, scale: 0 }
    }
}

/// Reads a number as JSON writes it. It keeps the decimal places that were written, except zeros past the ninth.
impl FromStr for Decimal {
    type Err = DecimalError;

    fn from_str(text: &str) -> Result<Self, DecimalError> {
        let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let (sign, mantissa) = split_sign(mantissa);
        let (whole, fraction) = match mantissa.split_once('.') {
            Some((whole, fraction)) => (digits(whole)?, digits(fraction)?),
            None => (digits(mantissa)?, ""),
        };
        let (exponent_sign, exponent) = split_sign(exponent);
        // All digits, so parsing fails only on overflow, and any exponent that large has the same outcome.
        let exponent = exponent_sign * digits(exponent)?.parse().unwrap_or(i64::MAX);
        let places = i64::try_from(fraction.len())
            .unwrap_or(i64::MAX)
            .saturating_sub(exponent);

        let scale = u8::try_from(places.max(0))
            .unwrap_or(u8::MAX)
            .min(Self::MAX_SCALE);
        let excess = usize::try_from(places.max(0) - i64::from(scale)).unwrap_or(usize::MAX);
        let kept = (whole.len() + fraction.len()).saturating_sub(excess);
        let all = whole.bytes().chain(fraction.bytes());
        if all.clone().skip(kept).any(|digit| digit != b'0') {
            return Err(Self::TOO_PRECISE);
        }
        // Twenty zeros overflow anything but zero itself.
        let zeros = (places.max(-20)..0).map(|_| b'0');
        let scaled = all.take(kept).chain(zeros).try_fold(0_i64, |sum, digit| {
            sum.checked_mul(10)?
                .checked_add(sign * i64::from(digit - b'0'))
        });
        Ok(Self {
            scaled: scaled.ok_or(DecimalError::TooLarge)?,
            scale,
        })
    }
}

impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.scale == 0 {
            return write!(f, "{}", self.scaled);
        }
        let sign = if self.scaled < 0 { "-" } else { "" };
        let (magnitude, one) = (self.scaled.unsigned_abs(), 10_u64.pow(self.scale.into()));
        let places = usize::from(self.scale);
        write!(f, "{sign}{}.{:0places$}", magnitude / one, magnitude % one)
    }
}

fn split_sign(text: &str) -> (i64, &str) {
    match text.strip_prefix('-') {
        Some(rest) => (-1, rest),
        None => (1, text.strip_prefix('+').unwrap_or(text)),
    }
}

fn digits(text: &str) -> Result<&str, DecimalError> {
    if text.is_empty() || !text.bytes().all(|byte| byte.is_ascii_digit()) {
        return Err(DecimalError::Syntax);
    }
    Ok(text)
}
