//! All-pole models `G / A(z)`, with `A(z) = 1 + a[1] z⁻¹ + …`, and their conversion to the
//! cepstrum (Röbel's lecture, eq. 81 to 84). In double precision: the equations are ill-conditioned.

use super::Grid;

/// A tract has about one resonance in each kilohertz, and each takes two poles.
const POLES_PER_HZ: f32 = 0.002;
/// And a few for the source's slope.
const SLOPE_POLES: f32 = 4.0;
/// The order at the highest detail and the widest band, with room to spare.
pub const MAX_ORDER: usize = 144;

/// Room for the coefficients of any order; those beyond the order in use are zero.
pub type Coefficients = [f64; MAX_ORDER + 1];

/// The order that suits a voice in the grid's band.
pub fn order(grid: Grid, detail: f32) -> usize {
    ((detail * (POLES_PER_HZ * grid.top_hz() + SLOPE_POLES)) as usize).clamp(2, MAX_ORDER.min(grid.steps / 2))
}

/// Levinson and Durbin's recursion. Solves the Toeplitz system of `correlation` for the predictor,
/// and returns the power of its error.
pub fn predictor(correlation: &[f64], a: &mut Coefficients) -> f64 {
    *a = [0.0; MAX_ORDER + 1];
    a[0] = 1.0;
    let mut error = correlation[0];
    for order in 1..correlation.len() {
        let missed: f64 =
            a[..order].iter().zip(correlation[1..=order].iter().rev()).map(|(a, r)| a * r).sum();
        let reflection = -missed / error;
        if !(-1.0..1.0).contains(&reflection) {
            // Rounding has used up the matrix; the model so far is the last stable one.
            break;
        }
        for low in 0..=order / 2 {
            let (one, other) = (a[low], a[order - low]);
            (a[low], a[order - low]) = (one + reflection * other, other + reflection * one);
        }
        error *= 1.0 - reflection * reflection;
    }
    error.max(f64::MIN_POSITIVE)
}

/// The cepstrum of a stable model, halved after the first coefficient as [`super::grid`] has it.
/// `weighted` is scratch of the same length.
pub fn to_cepstrum(a: &[f64], gain: f64, weighted: &mut [f64], cepstrum: &mut [f32]) {
    // With d[n] = n·c[n], eq. 81 is the model's own recursion, driven by -n·a[n]. Keeping d reversed
    // turns each step into a dot product.
    let last = cepstrum.len() - 1;
    cepstrum[0] = gain.ln() as f32;
    for n in 1..=last {
        let earlier = dot(&a[1..], &weighted[last - n + 1..last]);
        let d = -(n as f64) * a.get(n).unwrap_or(&0.0) - earlier;
        weighted[last - n] = d;
        cepstrum[n] = if d.abs() > 1e-12 { (0.5 * d / n as f64) as f32 } else { 0.0 };
    }
}

#[inline(always)]
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    let len = a.len().min(b.len());
    let ((a_blocks, a_rest), (b_blocks, b_rest)) = (a[..len].as_chunks::<4>(), b[..len].as_chunks::<4>());
    let mut lanes = [0.0; 4];
    for (a, b) in a_blocks.iter().zip(b_blocks) {
        lanes = std::array::from_fn(|lane| lanes[lane] + a[lane] * b[lane]);
    }
    a_rest.iter().zip(b_rest).fold((lanes[0] + lanes[2]) + (lanes[1] + lanes[3]), |sum, (a, b)| sum + a * b)
}

#[cfg(test)]
mod tests {
    use super::*;

    const MODEL: [f64; 5] = [1.0, -1.6, 1.39, -0.76, 0.36];

    /// The inverse of [`to_cepstrum`], to the order that `a` has room for (eq. 82). Any cepstrum gives
    /// a minimum-phase model. Returns the gain.
    fn from_cepstrum(cepstrum: &[f32], a: &mut [f64]) -> f64 {
        a[0] = 1.0;
        for n in 1..a.len() {
            let sum: f64 = (1..=n).map(|k| 2.0 * k as f64 * f64::from(cepstrum[k]) * a[n - k]).sum();
            a[n] = -sum / n as f64;
        }
        f64::from(cepstrum[0]).exp()
    }

    fn level(omega: f64) -> f64 {
        let part =
            |f: fn(f64) -> f64| MODEL.iter().enumerate().map(|(k, a)| a * f(k as f64 * omega)).sum::<f64>();
        (0.5 / part(f64::cos).hypot(part(f64::sin))).ln()
    }

    #[test]
    fn the_cepstrum_draws_the_model_and_converts_back() {
        let mut cepstrum = [0.0; 200];
        to_cepstrum(&MODEL, 0.5, &mut [0.0; 200], &mut cepstrum);
        for omega in [0.0, 0.6, 1.7, 3.0] {
            let drawn: f64 = (1..200).map(|n| 2.0 * f64::from(cepstrum[n]) * (n as f64 * omega).cos()).sum();
            assert!((drawn + f64::from(cepstrum[0]) - level(omega)).abs() < 1e-4);
        }
        let mut a = [0.0; 7];
        assert!((from_cepstrum(&cepstrum, &mut a) - 0.5).abs() < 1e-6);
        assert!(
            a.iter().zip(MODEL.iter().chain(&[0.0; 2])).all(|(found, wanted)| (found - wanted).abs() < 1e-5)
        );
    }

    #[test]
    fn the_predictor_recovers_a_model_from_its_correlation() {
        let omegas = || (0..2000).map(|step| std::f64::consts::PI * (f64::from(step) + 0.5) / 2000.0);
        let lag =
            |lag: i32| omegas().map(|w| (2.0 * level(w)).exp() * (w * f64::from(lag)).cos() / 2000.0).sum();
        let mut a = [0.0; MAX_ORDER + 1];
        let error = predictor(&(0..7).map(lag).collect::<Vec<f64>>(), &mut a);
        assert!((error - 0.25).abs() < 1e-6);
        assert!(
            a.iter().zip(MODEL.iter().chain(&[0.0; 2])).all(|(found, wanted)| (found - wanted).abs() < 1e-6)
        );
    }
}
