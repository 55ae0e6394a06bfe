//! Saved state from any release. It is JSON: the release's version, each parameter by id, and the
//! editor's session.

use nice_plug::plugin::ParamValue;
use nice_plug::prelude::PluginState;
use timbrel_dsp::Control;

/// Keeps what this release understands of a state, since nice-plug loads values unchecked.
///
/// A number is brought into its range. A parameter or choice that only a later release has is dropped,
/// which leaves that control as it was.
pub fn make_safe(state: &mut PluginState) {
    state.params.retain(|id, value| {
        let Some(control) = Control::ALL.iter().find(|control| control.id() == id) else { return false };
        match value {
            ParamValue::F32(number) => {
                let (min, max) = control.range().into_inner();
                *number = number.clamp(min, max);
                !number.is_nan()
            }
            ParamValue::I32(position) => control.range().contains(&(*position as f32)),
            ParamValue::Bool(_) => true,
            ParamValue::String(_) => false,
        }
    });
}
