//! Finds the tags and pictures of each container.

use std::fs::File;
use std::io::{BufReader, Cursor, Seek};

use anyhow::Result;
use lofty::config::{ParseOptions, ParsingMode};
use lofty::file::{AudioFile, FileType};
use lofty::ogg::OggPictureStorage;
use lofty::picture::{Picture, PictureType};
use lofty::probe::Probe;
use lofty::tag::TagType;
use lofty::{aac, flac, mp4, mpeg, ogg};
use symphonia::core::formats::{Attachment, FormatReader};

use super::shielded;
use crate::metadata::{Metadata, Tags};

/// Matroska's and CAF's names for what Vorbis comments call otherwise.
const OTHER_NAMES: [(&str, &str); 7] = [
    ("DISC", "DISCNUMBER"),
    ("PART_NUMBER", "TRACKNUMBER"),
    ("TRACK", "TRACKNUMBER"),
    ("TRACK NUMBER", "TRACKNUMBER"),
    ("ALBUM_ARTIST", "ALBUMARTIST"),
    ("DATE_RELEASED", "DATE"),
    ("COMMENTS", "COMMENT"),
];

fn options() -> ParseOptions {
    ParseOptions::new().read_properties(false).parsing_mode(ParsingMode::Relaxed)
}

/// Tags that cannot be read do not stop the sound.
fn attempt(metadata: &mut Metadata, read: impl FnOnce(&mut Tags) -> Result<()>) {
    if shielded(|| read(&mut metadata.tags)).is_err() {
        metadata.left_behind.push("tags that cannot be read".to_owned());
    }
}

/// Those of the containers that lofty knows. It moves the position in `file`.
pub fn from_file(file: &File, metadata: &mut Metadata) {
    attempt(metadata, |tags| {
        let mut reader = BufReader::new(file);
        reader.rewind()?;
        let kind = Probe::new(&mut reader).guess_file_type()?.file_type();
        let reader = &mut reader;
        match kind {
            Some(FileType::Flac) => {
                let file = flac::FlacFile::read_from(reader, options())?;
                file.vorbis_comments().into_iter().for_each(|comments| tags.add_vorbis(comments));
                tags.pictures.extend(file.pictures().iter().map(|(picture, _)| picture.clone()));
                file.id3v2().into_iter().for_each(|id3| tags.add_missing(&id3.clone().into()));
            }
            Some(FileType::Vorbis) => {
                tags.add_vorbis(ogg::VorbisFile::read_from(reader, options())?.vorbis_comments())
            }
            Some(FileType::Opus) => {
                tags.add_vorbis(ogg::OpusFile::read_from(reader, options())?.vorbis_comments())
            }
            Some(FileType::Mp4) => mp4::Mp4File::read_from(reader, options())?
                .remove_ilst()
                .into_iter()
                .for_each(|list| tags.add_mp4(list)),
            Some(FileType::Aac) => aac::AacFile::read_from(reader, options())?
                .remove_id3v2()
                .into_iter()
                .for_each(|id3| tags.add_id3(id3)),
            Some(FileType::Mpeg) => {
                let mut file = mpeg::MpegFile::read_from(reader, options())?;
                file.remove_id3v2().into_iter().for_each(|id3| tags.add_id3(id3));
                file.remove_ape().into_iter().for_each(|ape| tags.add_ape(ape));
                file.remove_id3v1().into_iter().for_each(|old| tags.add_missing(&old.into()));
            }
            _ => {}
        }
        Ok(())
    });
}

/// The body of a WAV or AIFF file's ID3 chunk.
pub fn from_id3_chunk(mut body: Vec<u8>, metadata: &mut Metadata) {
    attempt(metadata, |tags| {
        // lofty reads a tag only as the start of a file, and looks past it for the sound and for other tags.
        body.resize(body.len() + 256, 0);
        let mut file = mpeg::MpegFile::read_from(&mut Cursor::new(body), options())?;
        file.remove_id3v2().into_iter().for_each(|id3| tags.add_id3(id3));
        Ok(())
    });
}

/// Those of Matroska and of FLAC in Ogg, which only Symphonia knows.
pub fn from_reader(format: &mut dyn FormatReader, Metadata { tags, left_behind, .. }: &mut Metadata) {
    let mut log = format.metadata();
    let revisions: Vec<_> = std::iter::from_fn(|| log.pop()).collect();
    for revision in revisions.iter().chain(log.current()) {
        for held in revision.per_track.iter().map(|track| &track.metadata).chain([&revision.media]) {
            // Symphonia puts a tag's level before its name.
            let names = held
                .tags
                .iter()
                .map(|tag| (tag.raw.key.rsplit('@').next().unwrap_or_default(), &tag.raw.value));
            names.for_each(|(name, value)| add_named(tags, name, &value.to_string()));
            held.visuals.iter().for_each(|visual| _ = add_picture(tags, &visual.data));
        }
    }
    for attachment in format.attachments() {
        if let Attachment::File(file) = attachment
            && !add_picture(tags, &file.data)
        {
            left_behind.push(format!("the attachment {}", file.name));
        }
    }
}

pub fn add_named(tags: &mut Tags, name: &str, text: &str) {
    let name = name.to_uppercase();
    let usual =
        OTHER_NAMES.iter().find(|(other, _)| *other == name).map_or(name.as_str(), |(_, usual)| usual);
    tags.add_text(TagType::VorbisComments, usual, text);
}

/// Returns whether `bytes` are one.
fn add_picture(tags: &mut Tags, mut bytes: &[u8]) -> bool {
    let Ok(mut picture) = Picture::from_reader(&mut bytes) else { return false };
    picture.set_pic_type(if tags.pictures.is_empty() { PictureType::CoverFront } else { PictureType::Other });
    tags.pictures.push(picture);
    true
}
