//! Tags and pictures from any container, and in the form that each output takes.

use std::collections::BTreeMap;

use anyhow::Result;
use lofty::TextEncoding;
use lofty::ape::ApeTag;
use lofty::config::WriteOptions;
use lofty::id3::v2::{CommentFrame, Frame, FrameId, Id3v2Tag, TextInformationFrame, UnsynchronizedTextFrame};
use lofty::mp4::{AtomData, AtomIdent, Ilst};
use lofty::ogg::OggPictureStorage;
use lofty::ogg::tag::VorbisComments;
use lofty::picture::Picture;
use lofty::tag::items::{Lang, Timestamp, UNKNOWN_LANGUAGE};
use lofty::tag::{ItemKey, ItemValue, SplitTag, Tag, TagExt, TagItem, TagType};

/// What describes the old sound or the old encoding, by how its name starts in upper case.
const STALE_NAMES: [&str; 15] = [
    "REPLAYGAIN",
    "R128_",
    "MP3GAIN",
    "ITUNNORM",
    "ITUNSMPB",
    "ITUNPGAP",
    "ACOUSTID",
    "ENCODER",
    "ENCODING",
    "WAVEFORMATEXTENSIBLE",
    "MAJOR_BRAND",
    "MINOR_VERSION",
    "COMPATIBLE_BRANDS",
    "DURATION",
    "_STATISTICS",
];
const KEY_NAMES: [&str; 3] = ["KEY", "INITIALKEY", "INITIAL KEY"];
/// ID3's frames for gain, and for places in the old stream.
const STALE_FRAMES: [&str; 7] = ["RVA2", "RVAD", "RGAD", "EQU2", "MLLT", "ASPI", "SEEK"];
/// One thing under two names, of which a container may have only one.
const TWINS: [(ItemKey, ItemKey); 3] = [
    (ItemKey::Year, ItemKey::RecordingDate),
    (ItemKey::Lyrics, ItemKey::UnsyncLyrics),
    (ItemKey::Bpm, ItemKey::IntegerBpm),
];

/// A place, the total that may follow it after a stroke, and the ID3 frame for both.
const COUNTS: [(ItemKey, ItemKey, &str); 2] =
    [(ItemKey::TrackNumber, ItemKey::TrackTotal, "TRCK"), (ItemKey::DiscNumber, ItemKey::DiscTotal, "TPOS")];

#[derive(Clone, Default)]
pub struct Tags {
    /// Those that lofty knows in more than one container.
    items: Vec<TagItem>,
    /// The user's own, by name.
    custom: Vec<(String, String)>,
    /// Those that only ID3 can hold.
    frames: Vec<Frame<'static>>,
    pub pictures: Vec<Picture>,
    pub(super) left_behind: Vec<String>,
}

impl Tags {
    pub fn is_empty(&self) -> bool {
        self.items.is_empty() && self.custom.is_empty() && self.frames.is_empty() && self.pictures.is_empty()
    }

    /// `name` is as a tag of this `kind` has it.
    pub fn add_text(&mut self, kind: TagType, name: &str, text: &str) {
        match (ItemKey::from_key(kind, name), text.trim_end_matches('\0').to_owned()) {
            (_, text) if text.is_empty() => {}
            (Some(key), text) => {
                let total = COUNTS.iter().find(|count| count.0 == key).zip(text.split_once('/'));
                let parts = total.map_or(vec![(key, text.as_str())], |(count, (place, of))| {
                    vec![(key, place), (count.1, of)]
                });
                self.items.extend(
                    parts.into_iter().map(|(key, text)| TagItem::new(key, ItemValue::Text(text.to_owned()))),
                );
            }
            (None, text) => self.custom.push((name.to_owned(), text)),
        }
    }

    pub fn add_vorbis(&mut self, comments: &VorbisComments) {
        comments.items().for_each(|(name, text)| self.add_text(TagType::VorbisComments, name, text));
        self.pictures.extend(comments.pictures().iter().map(|(picture, _)| picture.clone()));
    }

    /// Takes from `ape` what no earlier tag has given.
    pub fn add_ape(&mut self, ape: ApeTag) {
        let (rest, tag) = ape.split_tag();
        self.add_missing(&tag);
        for item in ApeTag::from(rest) {
            match item.value() {
                ItemValue::Text(text) | ItemValue::Locator(text) => {
                    self.custom.push((item.key().to_owned(), text.clone()))
                }
                ItemValue::Binary(bytes) => match Picture::from_ape_bytes(item.key(), bytes) {
                    Ok(picture) if item.key().starts_with("Cover Art") => self.pictures.push(picture),
                    _ => self.left_behind.push(format!("the tag {}", item.key())),
                },
            }
        }
    }

    /// Takes from `tag` what no earlier one has given.
    pub fn add_missing(&mut self, tag: &Tag) {
        let known: Vec<ItemKey> = self.items.iter().map(TagItem::key).collect();
        let is_known =
            |key: ItemKey| known.contains(&key) || twin_of(key).is_some_and(|twin| known.contains(&twin));
        self.items.extend(tag.items().filter(|item| !is_known(item.key())).cloned());
        if self.pictures.is_empty() {
            self.pictures = tag.pictures().to_vec();
        }
    }

    /// It takes the place of plainer tags with the same meaning.
    pub fn add_id3(&mut self, mut id3: Id3v2Tag) {
        // lofty reads only whole numbers here, and a record's tracks are A1 and B2.
        for (place, total, frame) in COUNTS {
            let id = FrameId::Valid(frame.into());
            if let Some(text) = id3.get_text(&id).map(str::to_owned) {
                self.items.retain(|item| ![place, total].contains(&item.key()));
                self.add_text(TagType::VorbisComments, &vorbis_name(place), &text);
                id3.remove(&id).for_each(drop);
            }
        }
        let (rest, tag) = id3.split_tag();
        self.items.retain(|item| tag.get(item.key()).is_none());
        self.add_missing(&tag);
        // Many writers leave the language at zero, which lofty reads but will not write.
        let mended = |language: Lang| {
            if language.iter().all(u8::is_ascii_alphabetic) { language } else { UNKNOWN_LANGUAGE }
        };
        self.items.iter_mut().for_each(|item| item.set_lang(mended(*item.lang())));
        for mut frame in Id3v2Tag::from(rest) {
            if let Frame::Comment(CommentFrame { language, .. })
            | Frame::UnsynchronizedText(UnsynchronizedTextFrame { language, .. }) = &mut frame
            {
                *language = mended(*language);
            }
            match frame {
                Frame::UserText(text) => {
                    self.add_text(TagType::VorbisComments, &text.description, &text.content)
                }
                frame => self.frames.push(frame),
            }
        }
    }

    pub fn add_mp4(&mut self, list: Ilst) {
        let (rest, tag) = list.split_tag();
        self.add_missing(&tag);
        for atom in Ilst::from(rest) {
            let name = match atom.ident() {
                AtomIdent::Freeform { name, .. } => name.to_string(),
                AtomIdent::Fourcc(code) => code.iter().copied().map(char::from).collect(),
            };
            for data in atom.data() {
                match data {
                    AtomData::UTF8(text) | AtomData::UTF16(text) => {
                        self.add_text(TagType::VorbisComments, &name, text)
                    }
                    AtomData::SignedInteger(bpm) if name == "tmpo" => {
                        self.add_text(TagType::VorbisComments, "BPM", &bpm.to_string())
                    }
                    _ if is_stale(&name) || name == "pgap" => {}
                    _ => self.left_behind.push(format!("the tag {name}")),
                }
            }
        }
    }

    pub(super) fn drop_false(&mut self, same_key: bool) {
        let is_true =
            |name: &str| !is_stale(name) && (same_key || !KEY_NAMES.contains(&name.to_uppercase().as_str()));
        self.items.retain(|item| is_true(&vorbis_name(item.key())) && is_true(item.description()));
        self.custom.retain(|(name, _)| is_true(name));
        self.frames.retain(|frame| match frame {
            Frame::Comment(comment) => is_true(&comment.description),
            _ => !STALE_FRAMES.contains(&frame.id_str()),
        });
    }

    /// A whole ID3v2 tag, and the names of what it lacks.
    pub fn as_id3(&self) -> Result<(Vec<u8>, Vec<String>)> {
        let (mut tag, mut custom, mut lost) = (Tag::new(TagType::Id3v2), self.custom.clone(), Vec::new());
        for item in &self.items {
            match (key_in(TagType::Id3v2, item.key()).filter(|&key| fits_id3(key, item)), text_of(item)) {
                _ if COUNTS.iter().any(|count| [count.0, count.1].contains(&item.key())) => {}
                (Some(key), _) if key == item.key() => tag.push_unchecked(item.clone()),
                (Some(twin), _) => tag.push_unchecked(TagItem::new(twin, item.value().clone())),
                (None, Some(text)) => custom.push((vorbis_name(item.key()), text.to_owned())),
                (None, None) => lost.push(format!("the tag {}", vorbis_name(item.key()))),
            }
        }
        self.pictures.iter().for_each(|picture| tag.push_picture(picture.clone()));
        let mut id3 = Id3v2Tag::from(tag);
        for (place, total, frame) in COUNTS {
            let [place, total] =
                [place, total].map(|key| self.items.iter().find(|item| item.key() == key).and_then(text_of));
            let text =
                total.map(|total| format!("{}/{total}", place.unwrap_or("0"))).or(place.map(str::to_owned));
            let frame = text.map(|text| {
                TextInformationFrame::new(FrameId::Valid(frame.into()), TextEncoding::UTF8, text)
            });
            frame.into_iter().for_each(|frame| drop(id3.insert(frame.into())));
        }
        for (name, text) in custom {
            // A zero parts several values.
            let text = id3.get_user_text(&name).map_or(text.clone(), |first| format!("{first}\0{text}"));
            id3.insert_user_text(name, text);
        }
        self.frames.iter().for_each(|frame| drop(id3.insert(frame.clone())));
        let mut bytes = Vec::new();
        id3.dump_to(&mut bytes, WriteOptions::default())?;
        Ok((bytes, lost))
    }

    /// Names and values for FLAC, and the names of what they lack.
    pub fn as_vorbis(&self) -> (Vec<(String, String)>, Vec<String>) {
        let mut lost: Vec<String> =
            self.frames.iter().map(|frame| format!("the tag {}", frame.id_str())).collect();
        let known = self.items.iter().map(|item| (vorbis_name(item.key()), plain_text_of(item)));
        let custom = self.custom.iter().map(|(name, text)| (name.clone(), Some(text.as_str())));
        let mut comments = Vec::new();
        for (name, text) in known.chain(custom) {
            let is_legal =
                !name.is_empty() && name.chars().all(|letter| (' '..='}').contains(&letter) && letter != '=');
            match text.filter(|_| is_legal) {
                Some(text) => comments.extend(text.split('\0').map(|value| (name.clone(), value.to_owned()))),
                None => lost.push(format!("the tag {name}")),
            }
        }
        (comments, lost)
    }

    /// Those that a WAV file's INFO list can hold, by its ids, and whether that is all of them.
    pub fn as_info(&self) -> (BTreeMap<[u8; 4], String>, bool) {
        let entry = |item| {
            let id = key_in(TagType::RiffInfo, TagItem::key(item))?.map_key(TagType::RiffInfo)?;
            Some((id.as_bytes().try_into().ok()?, plain_text_of(item)?))
        };
        // An id that lofty does not know is four capitals, of which the first is I.
        let is_id =
            |name: &str| name.starts_with('I') && name.bytes().all(|letter| letter.is_ascii_uppercase());
        let custom = self.custom.iter().filter(|(name, _)| is_id(name));
        let custom =
            custom.filter_map(|(name, text)| Some((name.as_bytes().try_into().ok()?, text.as_str())));
        let mut entries = BTreeMap::<[u8; 4], String>::new();
        for (id, text) in self.items.iter().filter_map(entry).chain(custom) {
            entries
                .entry(id)
                .and_modify(|first| *first = format!("{first}; {text}"))
                .or_insert_with(|| text.to_owned());
        }
        let is_all = entries.len() == self.items.len() + self.custom.len();
        (entries, is_all && self.frames.is_empty() && self.pictures.is_empty())
    }
}

fn is_stale(name: &str) -> bool {
    STALE_NAMES.iter().any(|stale| name.to_uppercase().starts_with(stale))
}

fn twin_of(key: ItemKey) -> Option<ItemKey> {
    TWINS
        .into_iter()
        .flat_map(|(one, other)| [(one, other), (other, one)])
        .find(|pair| pair.0 == key)
        .map(|pair| pair.1)
}

/// `key` or its twin, whichever a tag of this `kind` has.
fn key_in(kind: TagType, key: ItemKey) -> Option<ItemKey> {
    [Some(key), twin_of(key)].into_iter().flatten().find(|key| key.map_key(kind).is_some())
}

fn vorbis_name(key: ItemKey) -> String {
    let known = key_in(TagType::VorbisComments, key).and_then(|key| key.map_key(TagType::VorbisComments));
    known.map_or_else(|| format!("{key:?}").to_uppercase(), str::to_owned)
}

fn text_of(item: &TagItem) -> Option<&str> {
    item.value().text().or(item.value().locator())
}

/// As [`text_of`], but of lofty's form for a rating, which is its owner, its stars and a count, only the stars.
fn plain_text_of(item: &TagItem) -> Option<&str> {
    text_of(item)
        .map(|text| text.split('|').nth(1).filter(|_| item.key() == ItemKey::Popularimeter).unwrap_or(text))
}

/// Whether ID3's frame for `key` can hold this text. lofty drops one that cannot.
fn fits_id3(key: ItemKey, item: &TagItem) -> bool {
    let text = text_of(item).unwrap_or_default();
    match key {
        ItemKey::Popularimeter => text.contains('|'),
        ItemKey::RecordingDate | ItemKey::ReleaseDate | ItemKey::OriginalReleaseDate => {
            text.parse::<Timestamp>().is_ok()
        }
        _ => true,
    }
}
