//! Stations, channels, and sets of channels.

use std::collections::BTreeMap;
use std::fmt;
use std::str::FromStr;

/// A facility id.
pub type Station = u32;
/// A channel's number, from 1 to 127.
pub type Channel = u8;
/// A plan: a channel for each station.
pub type Assignment = BTreeMap<Station, Channel>;
/// Bit `c` stands for channel `c`.
pub type Channels = u128;
/// Stations with the channels that each may use.
pub type Domains = BTreeMap<Station, Channels>;

pub const MAX_CHANNEL: Channel = 127;

#[inline]
pub fn each_channel(mut channels: Channels) -> impl Iterator<Item = Channel> + Clone {
    std::iter::from_fn(move || {
        let lowest = (channels != 0).then(|| channels.trailing_zeros() as Channel)?;
        channels &= channels - 1;
        Some(lowest)
    })
}

/// A set of channels, which is read and printed in the form `14-29,31`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ChannelSet(pub(super) Channels);

impl ChannelSet {
    /// Returns none if a channel is not from 1 to 127.
    pub fn of(channels: impl IntoIterator<Item = Channel>) -> Option<ChannelSet> {
        let add = |all: Channels, channel| (1..=MAX_CHANNEL).contains(&channel).then(|| all | 1 << channel);
        channels.into_iter().try_fold(0, add).map(ChannelSet)
    }

    /// Lists the channels, lowest first.
    pub fn iter(self) -> impl Iterator<Item = Channel> {
        each_channel(self.0)
    }
}

impl FromStr for ChannelSet {
    type Err = String;

    fn from_str(text: &str) -> Result<ChannelSet, String> {
        let mut channels = 0;
        for part in text.split(',') {
            let (first, last) = part.split_once(['-', '–']).unwrap_or((part, part));
            match (first.trim().parse::<Channel>(), last.trim().parse::<Channel>()) {
                (Ok(first @ 1..), Ok(last @ ..=MAX_CHANNEL)) if first <= last => {
                    for channel in first..=last {
                        channels |= 1 << channel;
                    }
                }
                _ => return Err(format!("expected channels from 1 to {MAX_CHANNEL} or rising ranges, as in 14-29,31")),
            }
        }
        Ok(ChannelSet(channels))
    }
}

impl fmt::Display for ChannelSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let all: Vec<Channel> = self.iter().collect();
        let describe = |run: &[Channel]| match run {
            [first, .., last] => format!("{first}-{last}"),
            _ => run[0].to_string(),
        };
        f.write_str(&all.chunk_by(|&before, &after| before + 1 == after).map(describe).collect::<Vec<_>>().join(","))
    }
}
