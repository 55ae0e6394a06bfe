//! What a song announces once, by registered parameters: each wheel's range, and the zones of MIDI Polyphonic
//! Expression (MPE).

use super::note_event::*;

/// General MIDI's range of the wheel, until a channel is given another. A zone's manager starts with it too.
pub(super) const USUAL_RANGE_ST: f32 = 2.0;
const MEMBER_RANGE_ST: f32 = 48.0;
/// The managers of the lower zone and of the upper. Their members are the channels next to them.
const MANAGERS: [usize; 2] = [0, CHANNELS - 1];

const RANGE_PARAMETER: [u8; 2] = [0, 0];
const ZONE_PARAMETER: [u8; 2] = [0, 6];
const NO_PARAMETER: [u8; 2] = [127, 127];

/// The range of each MIDI channel's wheel (RPN 0), and the MPE zones (RPN 6).
///
/// An [`Engine`](crate::Engine) keeps its own. A song sends these only at its start, so a host that makes new
/// engines lets one of these hear every event, and gives it to each.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ChannelSetup {
    /// By channel: the wheel's range, and the registered parameter that data is for.
    ranges_st: [f32; CHANNELS],
    selected: [[u8; 2]; CHANNELS],
    /// How many members each of [`MANAGERS`] has. No two zones overlap.
    members: [usize; 2],
}

impl Default for ChannelSetup {
    fn default() -> Self {
        Self { ranges_st: [USUAL_RANGE_ST; _], selected: [NO_PARAMETER; _], members: [0; 2] }
    }
}

impl ChannelSetup {
    /// Takes note of an event on a MIDI channel from 0 to 15.
    pub fn hear(&mut self, channel: u8, event: NoteEvent) {
        let channel = usize::from(channel) % CHANNELS;
        let selected = &mut self.selected[channel];
        match event {
            NoteEvent::AllOff => self.selected = [NO_PARAMETER; _],
            NoteEvent::Controller { number, value } => match (number, *selected) {
                (REGISTERED, _) => selected[0] = value,
                (REGISTERED_FINE, _) => selected[1] = value,
                (UNREGISTERED | UNREGISTERED_FINE | ALL_SOUND_OFF | ALL_NOTES_OFF | RESET_CONTROLLERS, _) => {
                    *selected = NO_PARAMETER
                }
                (DATA, RANGE_PARAMETER) => self.set_range(channel, value.into()),
                (DATA_FINE, RANGE_PARAMETER) => self
                    .set_range(channel, self.ranges_st[channel].floor() + f32::from(value.min(99)) / 100.0),
                (DATA, ZONE_PARAMETER) => self.set_zone(channel, value.into()),
                _ => {}
            },
            _ => {}
        }
    }

    /// Whether a MIDI channel is a member of a zone, so that its wheel and pressure belong to its own notes.
    pub fn is_member(&self, channel: u8) -> bool {
        self.manager_of(usize::from(channel) % CHANNELS).is_some()
    }

    /// Whether `channel` belongs to a zone, as a member or as its manager.
    pub(super) fn is_in_zone(&self, channel: usize) -> bool {
        self.manager_of(channel).is_some()
            || MANAGERS
                .into_iter()
                .zip(self.members)
                .any(|(manager, members)| manager == channel && members > 0)
    }

    /// `None` unless `channel` is a member of a zone.
    pub(super) fn manager_of(&self, channel: usize) -> Option<usize> {
        let mut zones = MANAGERS.into_iter().zip(self.members);
        zones
            .find(|&(manager, members)| (1..=members).contains(&manager.abs_diff(channel)))
            .map(|zone| zone.0)
    }

    pub(super) fn range_st(&self, channel: usize) -> f32 {
        self.ranges_st[channel]
    }

    /// The members of a zone share their range.
    fn set_range(&mut self, channel: usize, range_st: f32) {
        let zone = self.manager_of(channel);
        for other in 0..CHANNELS {
            if other == channel || (zone.is_some() && self.manager_of(other) == zone) {
                self.ranges_st[other] = range_st;
            }
        }
    }

    /// The newer zone takes what it needs from the other. No members is no zone.
    fn set_zone(&mut self, manager: usize, members: usize) {
        let Some(zone) = MANAGERS.iter().position(|&own| own == manager) else { return };
        let before = *self;
        self.members[zone] = members.min(CHANNELS - 1);
        if members > 0 {
            let left = (CHANNELS - MANAGERS.len()).saturating_sub(members);
            self.members[1 - zone] = self.members[1 - zone].min(left);
        }
        for channel in 0..CHANNELS {
            let now = self.manager_of(channel);
            if now == Some(manager) {
                self.ranges_st[channel] = MEMBER_RANGE_ST;
            } else if now != before.manager_of(channel) || (channel == manager && members > 0) {
                self.ranges_st[channel] = USUAL_RANGE_ST;
            }
        }
    }
}
