//! A field of the settings, seen as a number.

pub(super) trait Value {
    fn to_number(self) -> f32;
    fn from_number(number: f32) -> Self;
}

impl Value for f32 {
    fn to_number(self) -> f32 {
        self
    }

    fn from_number(number: f32) -> Self {
        number
    }
}

impl Value for bool {
    fn to_number(self) -> f32 {
        f32::from(self)
    }

    fn from_number(number: f32) -> Self {
        number >= 0.5
    }
}
