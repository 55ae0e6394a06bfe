//! A control's automation in one block. VST3's points are the corners of a line, not steps.

/// The line is followed in steps of this many samples, far fewer than lie between two frames of the engine.
const STEP_SAMPLES: usize = 32;
/// A block so long that it would have more steps gets longer ones.
const MOST_STEPS: usize = 512;

/// The offsets at which to set the control, and the values: the line's in the middle of each step, and last of
/// all its end. `start` is the value on the sample before the block.
pub fn steps(
    start: f64,
    mut points: impl Iterator<Item = (i32, f64)>,
    length: usize,
) -> impl Iterator<Item = (usize, f64)> {
    let step = STEP_SAMPLES.max(length.div_ceil(MOST_STEPS));
    let (mut behind, mut ahead, mut given) = ((-1, start), points.next(), start);
    (0..length).step_by(step).chain([length]).filter_map(move |offset| {
        let middle =
            if offset < length { (offset + length.min(offset + step) - 1) as f64 / 2.0 } else { f64::MAX };
        while let Some(point) = ahead.filter(|&(at, _)| f64::from(at) <= middle) {
            (behind, ahead) = (point, points.next());
        }
        let rise = |(at, value): (i32, f64)| {
            (value - behind.1) * (middle - f64::from(behind.0)) / (f64::from(at) - f64::from(behind.0))
        };
        let value = behind.1 + ahead.map_or(0.0, rise);
        (std::mem::replace(&mut given, value) != value).then_some((offset, value))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_lone_point_is_reached_from_the_block_before_and_then_held() {
        let steps =
            |points: &[(i32, f64)], length| steps(0.0, points.iter().copied(), length).collect::<Vec<_>>();
        assert_eq!(steps(&[(63, 64.0)], 200), [(0, 16.5), (32, 48.5), (64, 64.0)]);
        assert_eq!(steps(&[(63, 0.0), (64, 1.0)], 200), [(64, 1.0)]);
        assert_eq!(steps(&[(0, 1.0)], 0), [(0, 1.0)]);
        assert_eq!(steps(&[], 200), []);
    }
}
