//! Real transforms with their buffers, planned once.

use std::sync::Arc;

use realfft::num_complex::Complex32;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};

/// Shares twiddle tables between the transforms of one engine.
pub type Planner = RealFftPlanner<f32>;

/// An unnormalised real transform between `time` and `bins`. Each direction destroys its input.
pub struct RealFft {
    forward: Arc<dyn RealToComplex<f32>>,
    inverse: Arc<dyn ComplexToReal<f32>>,
    scratch: Box<[Complex32]>,
    pub time: Box<[f32]>,
    pub bins: Box<[Complex32]>,
}

impl RealFft {
    pub fn new(planner: &mut Planner, size: usize) -> Self {
        let (forward, inverse) = (planner.plan_fft_forward(size), planner.plan_fft_inverse(size));
        Self {
            scratch: vec![Complex32::ZERO; forward.get_scratch_len().max(inverse.get_scratch_len())].into(),
            time: forward.make_input_vec().into(),
            bins: forward.make_output_vec().into(),
            forward,
            inverse,
        }
    }

    pub fn forward(&mut self) {
        let outcome = self.forward.process_with_scratch(&mut self.time, &mut self.bins, &mut self.scratch);
        debug_assert!(outcome.is_ok(), "the buffers were made by the plan");
    }

    pub fn inverse(&mut self) {
        let nyquist = self.bins.len() - 1;
        (self.bins[0].im, self.bins[nyquist].im) = (0.0, 0.0);
        let outcome = self.inverse.process_with_scratch(&mut self.bins, &mut self.time, &mut self.scratch);
        debug_assert!(outcome.is_ok(), "the buffers were made by the plan");
    }
}
