//! How far two channels hold the same partials: the coherence of their spectra over time.
//!
//! A partial that is in both keeps its difference of phase, whatever the pan, the microphones or the room made of
//! it. Those of two singers drift apart. Amplitudes are compressed to their roots, so that weak partials have a say.

use crate::input::SubBand;
use crate::math::fft::{RealFft, Transforms};
use crate::math::{POWER_FLOOR, flushed, hann, one_pole_coefficient, vector, vectorised};
use crate::spectrum::{MARGIN, Spectrum};

/// In samples of the sub-band: about 50 ms, which parts the harmonics of most voices.
const SIZE: usize = 384;
/// Under this there is mostly rumble, which two microphones in one room share.
const LOWEST_HZ: f32 = 80.0;
/// Long enough for two singers' partials to drift apart, and short against a phrase.
pub const MEMORY_S: f32 = 0.125;

/// What is known of one pair of channels.
#[derive(Clone)]
pub struct Coherence {
    /// By bin, the real and imaginary parts of the cross-spectrum, summed over time.
    cross: [Box<[f32]>; 2],
    /// Each channel's compressed power, summed over the bins and over time.
    powers: [f32; 2],
}

impl Coherence {
    pub fn reset(&mut self) {
        self.cross.iter_mut().for_each(|part| part.fill(0.0));
        self.powers = [0.0; 2];
    }
}

pub struct CoherenceMeter {
    fft: RealFft,
    window: Box<[f32]>,
    spectra: [Spectrum; 2],
    first_bin: usize,
    bins: usize,
    kept_share: f32,
}

impl CoherenceMeter {
    /// Each pair is to be measured every `interval_s`.
    pub fn new(ffts: &mut Transforms, band: &SubBand, interval_s: f32) -> Self {
        let bin = |hz: f32| (hz * SIZE as f32 / band.rate_hz) as usize;
        Self {
            fft: RealFft::new(ffts, SIZE),
            window: (0..SIZE).map(|n| hann(1.0 - 2.0 * n as f32 / SIZE as f32) / SIZE as f32).collect(),
            spectra: [(); 2].map(|()| Spectrum::new(SIZE / 2 + 1)),
            first_bin: bin(LOWEST_HZ),
            bins: (bin(band.top_hz()) - bin(LOWEST_HZ)) / vector::LANES * vector::LANES,
            kept_share: 1.0 - one_pole_coefficient(interval_s, MEMORY_S),
        }
    }

    pub fn unmeasured(&self) -> Coherence {
        Coherence { cross: [(); 2].map(|()| vec![0.0; self.bins].into()), powers: [0.0; 2] }
    }

    /// From 0 to 1, for `channels` of which the second is `delay_s` late.
    pub fn measure(
        &mut self,
        band: &SubBand,
        channels: [usize; 2],
        delay_s: f32,
        sums: &mut Coherence,
    ) -> f32 {
        let delay = (delay_s * band.rate_hz).round() as isize;
        for ((channel, age), spectrum) in channels.into_iter().zip([delay, -delay]).zip(&mut self.spectra) {
            let samples = band.channels[channel].latest(SIZE + age.max(0) as usize);
            for ((slot, sample), weight) in self.fft.time.iter_mut().zip(samples).zip(&self.window) {
                *slot = sample * weight;
            }
            spectrum.transform(&mut self.fft);
        }
        accumulate(&self.spectra, MARGIN + self.first_bin, self.kept_share, sums)
    }
}

vectorised! {
    fn accumulate([first, second]: &[Spectrum; 2], start: usize, kept: f32, sums: &mut Coherence) -> f32 {
        use vector::{LANES, lanes};
        let [cross_re, cross_im] = &mut sums.cross;
        let [mut shared, mut first_power, mut second_power] = [[0.0; LANES]; 3];
        let cross = cross_re.as_chunks_mut::<LANES>().0.iter_mut().zip(cross_im.as_chunks_mut::<LANES>().0);
        for (block, (re, im)) in cross.enumerate() {
            let ([a, b], [c, d]) =
                (first.run::<LANES>(start + block * LANES), second.run::<LANES>(start + block * LANES));
            let one = lanes(|i| (a[i] * a[i] + b[i] * b[i] + POWER_FLOOR).sqrt());
            let other = lanes(|i| (c[i] * c[i] + d[i] * d[i] + POWER_FLOOR).sqrt());
            let scale = lanes(|i| 1.0 / (one[i] * other[i]).sqrt());
            *re = lanes(|i| flushed(kept * re[i] + scale[i] * (a[i] * c[i] + b[i] * d[i])));
            *im = lanes(|i| flushed(kept * im[i] + scale[i] * (b[i] * c[i] - a[i] * d[i])));
            shared = lanes(|i| shared[i] + (re[i] * re[i] + im[i] * im[i]).sqrt());
            vector::add(&mut first_power, &one);
            vector::add(&mut second_power, &other);
        }
        for (sum, power) in sums.powers.iter_mut().zip([first_power, second_power]) {
            *sum = kept * *sum + vector::reduce(power);
        }
        vector::reduce(shared) / (sums.powers[0] * sums.powers[1]).sqrt()
    }
}
