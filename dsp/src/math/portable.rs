//! Functions that give the same bits on every system.
//!
//! Each system's library rounds its 32-bit functions in its own way, and the engine's phases carry one such bit
//! to -70 dB. Worked in 64 bits and then rounded, they agree. They are for constants and for once a frame;
//! [`super::fast`] is for loops.

macro_rules! portable {
    ($($name:ident = $wide:ident($($argument:ident)?);)+) => {
        pub trait Portable: Sized {
            $(fn $name(self $(, $argument: f32)?) -> f32;)+

            fn portable_sin_cos(self) -> (f32, f32) where Self: Copy {
                (self.portable_sin(), self.portable_cos())
            }
        }

        impl Portable for f32 {
            $(fn $name(self $(, $argument: f32)?) -> f32 {
                f64::from(self).$wide($($argument.into())?) as f32
            })+
        }
    };
}

portable! {
    portable_exp = exp();
    portable_exp2 = exp2();
    portable_powf = powf(power);
    portable_ln = ln();
    portable_log2 = log2();
    portable_log10 = log10();
    portable_sin = sin();
    portable_cos = cos();
    portable_tan = tan();
    portable_tanh = tanh();
}
