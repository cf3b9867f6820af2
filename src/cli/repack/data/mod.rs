//! The FCC's files, read into memory as they stand. Nothing here interprets an interference row.

mod constraints;
mod lists;
mod srpk;
mod table;

use std::collections::BTreeMap;

pub use constraints::{Constraints, Dialect, Row};
pub use lists::{read_assignment, read_stations, write_assignment};
pub use srpk::Srpk;
pub use table::{Source, Table};

/// A facility id.
pub type Station = u32;
pub type Channel = u8;
/// Bit `c` stands for channel `c`.
pub type Channels = u128;
/// Stations with the channels that each may use.
pub type Domains = BTreeMap<Station, Channels>;
pub type Assignment = BTreeMap<Station, Channel>;

pub const MAX_CHANNEL: Channel = 127;

pub fn each_channel(mut channels: Channels) -> impl Iterator<Item = Channel> + Clone {
    std::iter::from_fn(move || {
        let lowest = (channels != 0).then(|| channels.trailing_zeros() as Channel)?;
        channels &= channels - 1;
        Some(lowest)
    })
}

/// Reads `14-29,31`.
pub fn parse_channels(text: &str) -> Result<Channels, String> {
    let mut channels = 0;
    for part in text.split(',') {
        let (first, last) = part.split_once(['-', '–']).unwrap_or((part, part));
        match (first.trim().parse::<Channel>(), last.trim().parse::<Channel>()) {
            (Ok(first @ 1..), Ok(last @ ..=MAX_CHANNEL)) if first <= last => {
                (first..=last).for_each(|channel| channels |= 1 << channel);
            }
            _ => return Err(format!("expected channels from 1 to {MAX_CHANNEL} or rising ranges, as in 14-29,31")),
        }
    }
    Ok(channels)
}

/// Writes `14-29,31`.
pub fn describe_channels(channels: Channels) -> String {
    let all: Vec<Channel> = each_channel(channels).collect();
    let describe = |run: &[Channel]| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    };
    all.chunk_by(|&before, &after| before + 1 == after).map(describe).collect::<Vec<_>>().join(",")
}
