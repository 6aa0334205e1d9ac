//! Signs one reading into a stack buffer. The debugger's console stands in for the radio.

#![no_std]
#![no_main]

use core::hint::black_box;

use cortex_m_semihosting::{debug, hio};
use myco_envelope::sig_core::SecretKey;
use myco_envelope::{Decimal, Header, MessageId, Reading, Sensor, Transport, Unit, Unsigned};
use panic_halt as _;

/// Test 1 of RFC 8032. A real device gets its own secret when it is provisioned.
const SEED: &[u8; 32] = b"\x9d\x61\xb1\x9d\xef\xfd\x5a\x60\xba\x84\x4a\xf4\x92\xec\x2c\xc4\
                          \x44\x49\xc5\x69\x7b\x32\x69\x19\x70\x3b\xac\x03\x1c\xae\x7f\x60";

#[cortex_m_rt::entry]
fn main() -> ! {
    // As far as the optimiser knows these come from hardware, so no work is done at compile time.
    let (seed, sequence, tenths_of_a_degree) = black_box((SEED, 1, 183));
    let sent = send_reading(&SecretKey::ed25519(seed), sequence, tenths_of_a_degree);
    debug::exit(sent.ok_or(()));
    loop {
        core::hint::spin_loop();
    }
}

fn send_reading(key: &SecretKey, sequence: u64, tenths_of_a_degree: i64) -> Option<()> {
    let header = Header {
        device: "sensor-1",
        transport: Transport::LORAWAN,
        message_id: MessageId(u128::from(sequence).to_be_bytes()),
        time_ms: 1_767_225_600_000,
        sequence,
        uptime_ms: 1_500,
    };
    let value = Decimal::new(tenths_of_a_degree, 1).ok()?;
    let readings = [Reading::new(Sensor::TEMPERATURE, value, Unit::CELSIUS)];

    let mut buffer = [0; 192];
    let message = black_box(Unsigned::new(header, &readings))
        .sign_into(key, &mut buffer)
        .ok()?;
    hio::hstdout().ok()?.write_all(message).ok()
}
