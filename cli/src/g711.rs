//! A-law and µ-law (ITU-T G.711), as 16-bit samples.

pub fn decode_alaw(code: u8) -> i32 {
    let code = i32::from(code ^ 0x55);
    let (segment, step) = ((code >> 4) & 7, ((code & 15) << 4) + 8);
    let magnitude = if segment == 0 { step } else { (step + 0x100) << (segment - 1) };
    if code & 0x80 != 0 { magnitude } else { -magnitude }
}

pub fn encode_alaw(sample: i32) -> u8 {
    let magnitude = sample.abs().min(0x7fff);
    let segment = (magnitude | 0xff).ilog2() as i32 - 7;
    let sign = if sample >= 0 { 0x80 } else { 0 };
    (sign | segment << 4 | (magnitude >> (segment.max(1) + 3)) & 15) as u8 ^ 0x55
}

/// Added to a magnitude, it makes every µ-law segment start at a power of two.
const ULAW_BIAS: i32 = 0x84;

pub fn decode_ulaw(code: u8) -> i32 {
    let code = i32::from(!code);
    let magnitude = ((((code & 15) << 3) + ULAW_BIAS) << ((code >> 4) & 7)) - ULAW_BIAS;
    if code & 0x80 != 0 { -magnitude } else { magnitude }
}

pub fn encode_ulaw(sample: i32) -> u8 {
    let biased = (sample.abs() + ULAW_BIAS).min(0x7fff);
    let segment = biased.ilog2() as i32 - 7;
    let sign = if sample < 0 { 0x80 } else { 0 };
    !((sign | segment << 4 | (biased >> (segment + 3)) & 15) as u8)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_standards_extremes_decode_and_every_code_survives() {
        assert_eq!([0xd5, 0x55, 0xaa, 0x2a].map(decode_alaw), [8, -8, 32_256, -32_256]);
        assert_eq!([0xff, 0xfe, 0x80, 0x00].map(decode_ulaw), [0, 8, 32_124, -32_124]);
        for code in 0..=255 {
            assert_eq!(encode_alaw(decode_alaw(code)), code);
            assert_eq!(decode_ulaw(encode_ulaw(decode_ulaw(code))), decode_ulaw(code));
        }
        assert_eq!((encode_alaw(-32_768), encode_ulaw(-32_768)), (0x2a, 0x00));
    }
}
