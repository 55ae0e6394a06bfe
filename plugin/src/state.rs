//! Saved state from any release. It is JSON: the release's version, each parameter by id, and the
//! editor's session.

use nice_plug::plugin::ParamValue;
use nice_plug::prelude::PluginState;
use timbrel_dsp::{Control, Settings};

/// Gives every control a value that this release understands, since nice-plug loads values unchecked and
/// leaves alone those that a state lacks.
///
/// A number is brought into its range. A control that the state lacks, or sets to a choice that only a later
/// release has, takes its default, so a project opens the same in any instance.
pub fn make_safe(state: &mut PluginState) {
    let mut saved = std::mem::take(&mut state.params);
    for &control in Control::ALL {
        let (range, default) = (control.range(), control.get(&Settings::default()));
        let value = match (saved.remove(control.id()), control) {
            (Some(ParamValue::Bool(on)), Control::Bypass) => ParamValue::Bool(on),
            (_, Control::Bypass) => ParamValue::Bool(default > 0.0),
            (saved, _) if control.choices().is_empty() => ParamValue::F32(match saved {
                Some(ParamValue::F32(number)) if !number.is_nan() => {
                    number.clamp(*range.start(), *range.end())
                }
                _ => default,
            }),
            (Some(ParamValue::I32(position)), _) if range.contains(&(position as f32)) => {
                ParamValue::I32(position)
            }
            _ => ParamValue::I32(default as i32),
        };
        state.params.insert(control.id().to_owned(), value);
    }
}
