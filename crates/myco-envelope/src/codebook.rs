//! The numbers that stand for sensors, units, transports and qualities.

use core::fmt;

/// Gives a type its codebook: a constant for each entry, and the look-ups both ways.
macro_rules! codebook {
    ($type:ty, $make:path, $($constant:ident = $code:literal $name:literal,)+) => {
        impl $type {
            $(
                #[doc = concat!("Code ", $code, ", `", $name, "`.")]
                pub const $constant: Self = $make($code);
            )+

            /// Every name in the codebook, in the order of the codes.
            pub const NAMES: &'static [&'static str] = &[$($name),+];

            /// The code that the codebook lists under exactly this name.
            pub fn from_name(name: &str) -> Option<Self> {
                match name {
                    $($name => Some(Self::$constant),)+
                    _ => None,
                }
            }

            /// The codebook's name for this code, if it lists one.
            pub const fn name(self) -> Option<&'static str> {
                match self {
                    $($make($code) => Some($name),)+
                    _ => None,
                }
            }
        }
    };
}

/// What a reading measures (`id`). It prints as its codebook name, as `sensor#42`, or as quoted text.
///
/// The format allows these two forms and no other, so the enum is closed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sensor<'a> {
    /// A number, which need not be in the codebook.
    Code(u64),
    /// Free text. It stays text even when it spells a codebook name.
    Text(&'a str),
}

codebook! {
    Sensor<'_>, Self::Code,
    TEMPERATURE = 1 "temperature",
    HUMIDITY = 2 "humidity",
    CO2 = 3 "co2",
    VOC = 4 "voc",
    PM2_5 = 5 "pm2_5",
    PM10 = 6 "pm10",
    PRESSURE = 7 "pressure",
    WIND_SPEED = 8 "wind_speed",
    WIND_DIR = 9 "wind_dir",
    BATTERY_MV = 10 "battery_mv",
}

/// A reading's unit (`u`). It prints as its codebook name, as `unit#42`, or as quoted text.
///
/// The format allows these two forms and no other, so the enum is closed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Unit<'a> {
    /// A number, which need not be in the codebook.
    Code(u64),
    /// Free text. It stays text even when it spells a codebook name.
    Text(&'a str),
}

codebook! {
    Unit<'_>, Self::Code,
    CELSIUS = 1 "C",
    PERCENT_RH = 2 "%RH",
    PPM = 3 "ppm",
    PASCAL = 4 "Pa",
    UG_M3 = 5 "ug_m3",
    M_S = 6 "m_s",
    DEGREE = 7 "deg",
    MILLIVOLT = 8 "mV",
}

/// The link that the device sent over (`p`). A code outside the codebook verifies with a warning.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Transport(pub u64);

codebook! {
    Transport, Self,
    LORAWAN = 1 "lorawan",
    MQTT = 2 "mqtt",
    BLE = 3 "ble",
    LTE = 4 "lte",
    OTHER = 5 "other",
}

/// How far the device trusts a reading (`q`). A code outside the codebook verifies with a warning.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Quality(pub u64);

codebook! {
    Quality, Self,
    OK = 0 "ok",
    WARN = 1 "warn",
    BAD = 2 "bad",
}

impl fmt::Display for Sensor<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Code(code) => write_code(f, self.name(), "sensor", code),
            Self::Text(text) => write!(f, "{text:?}"),
        }
    }
}

impl fmt::Display for Unit<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Code(code) => write_code(f, self.name(), "unit", code),
            Self::Text(text) => write!(f, "{text:?}"),
        }
    }
}

impl fmt::Display for Transport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_code(f, self.name(), "transport", self.0)
    }
}

impl fmt::Display for Quality {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_code(f, self.name(), "quality", self.0)
    }
}

fn write_code(
    f: &mut fmt::Formatter<'_>,
    name: Option<&str>,
    kind: &str,
    code: u64,
) -> fmt::Result {
    match name {
        Some(name) => f.write_str(name),
        None => write!(f, "{kind}#{code}"),
    }
}
