use canon_cbor::{Profile::Core, Reader, encode, repair};

use crate::hex;

fn written(value: f64) -> Vec<u8> {
    encode(Core, |writer| _ = writer.float(value)).unwrap()
}

/// The decoder of RFC 8949 Appendix D, for finite values.
fn half_value(bits: u16) -> f64 {
    let (exponent, fraction) = (i32::from(bits >> 10 & 0x1f), f64::from(bits & 0x3ff));
    let magnitude = match exponent {
        0 => fraction * 2_f64.powi(-24),
        _ => (fraction + 1024.0) * 2_f64.powi(exponent - 25),
    };
    if bits >> 15 == 1 {
        -magnitude
    } else {
        magnitude
    }
}

#[test]
fn every_half_is_read_exactly_and_written_back() {
    for bits in 0..=u16::MAX {
        let [high, low] = bits.to_be_bytes();
        let value = Reader::new(&[0xf9, high, low], Core).float().unwrap();
        assert_eq!(written(value), [0xf9, high, low]);
        if bits & 0x7c00 != 0x7c00 {
            assert_eq!(value.to_bits(), half_value(bits).to_bits());
            assert_eq!(written(value.next_up()).len(), 9);
        }
    }
}

#[test]
fn singles_agree_with_the_hardware() {
    let mut rng = fastrand::Rng::with_seed(3);
    let halves: std::collections::HashSet<_> =
        (0..0x7c00).map(|bits| half_value(bits).to_bits()).collect();
    for _ in 0..50_000 {
        // Few set bits reach the subnormals and the edges of the half range.
        let single = f32::from_bits(rng.u32(..) >> rng.u32(0..12) & u32::MAX << rng.u32(0..24));
        let value = f64::from(single);
        if value.is_finite() && !halves.contains(&value.abs().to_bits()) {
            let bytes = [&[0xfa][..], &single.to_be_bytes()].concat();
            assert_eq!(written(value), bytes);
            assert_eq!(Reader::new(&bytes, Core).float(), Ok(value));
        }
    }
}

#[test]
fn values_just_past_a_width_take_the_next() {
    let cases = [
        (65_536.0, "fa47800000"),
        (2_f64.powi(-25), "fa33000000"),
        (2_f64.powi(-149), "fa00000001"),
        (2_f64.powi(-150), "fb3690000000000000"),
        (2_f64.powi(128), "fb47f0000000000000"),
        (f64::from_bits(1 << 51), "fb0008000000000000"),
        (f64::NEG_INFINITY, "f9fc00"),
    ];
    for (value, bytes) in cases {
        assert_eq!(written(value), hex(bytes), "{value:e}");
    }
}

#[test]
fn a_nan_keeps_its_sign_and_payload() {
    let cases = [
        ("fb7ff8000000000000", "f97e00"),
        ("fbfff8000000000000", "f9fe00"),
        ("fa7fa00000", "f97d00"),
        ("fb7ff0000020000000", "fa7f800001"),
        ("fb7ff8000000000001", "fb7ff8000000000001"),
    ];
    for (input, output) in cases {
        assert_eq!(repair(&hex(input), Core).unwrap(), hex(output));
    }
}
