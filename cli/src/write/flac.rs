//! Writes FLAC.

use std::io::{Seek, Write};

use anyhow::{Result, ensure};
use flac_codec::encode::{FlacSampleWriter, Options};
use flac_codec::metadata::{Picture, PictureType, VorbisComment};
use lofty::picture::PictureInformation;

use super::Job;
use crate::audio::{FLAC_SPEAKERS_TAG, Spec};

/// A block of metadata holds 16 MB, of which a picture's description takes a little.
const MOST_PICTURE_BYTES: usize = (1 << 24) - (1 << 16);
/// By the number that ID3 and FLAC both give them.
const PICTURE_TYPES: [PictureType; 21] = {
    use PictureType::*;
    [
        Other,
        Png32x32,
        GeneralFileIcon,
        FrontCover,
        BackCover,
        LinerNotes,
        MediaLabel,
        LeadArtist,
        Artist,
        Conductor,
        Band,
        Composer,
        Lyricist,
        RecordingLocation,
        DuringRecording,
        DuringPerformance,
        ScreenCapture,
        Fish,
        Illustration,
        BandLogo,
        PublisherLogo,
    ]
};

pub(super) fn write(job: &mut Job, out: &mut (impl Write + Seek)) -> Result<()> {
    let Spec { rate_hz, channels, format, .. } = job.encoding.spec;
    let mut encoder =
        FlacSampleWriter::new(out, options(job), rate_hz, 8 * format.bytes() as u32, channels as u8, None)?;
    let frames = job.each_block(|block, quantiser| Ok(encoder.write(quantiser.quantise(block))?))?;
    ensure!(frames > 0, "the input has no frames, and FLAC cannot say so; write WAV instead");
    Ok(encoder.finalize()?)
}

fn options(job: &mut Job) -> Options {
    let (spec, tags) = (&job.encoding.spec, &job.metadata.tags);
    let (mut comments, lost) = tags.as_vorbis();
    job.lost.extend(lost);
    if spec.names_speakers() {
        comments.push((FLAC_SPEAKERS_TAG.to_owned(), format!("{:#06x}", spec.speakers)));
    }
    let mut options = Options::default().no_seektable();
    if !comments.is_empty() {
        let fields = comments.iter().map(|(name, text)| format!("{name}={text}")).collect();
        options = options.comment(VorbisComment { fields, ..VorbisComment::default() });
    }
    for picture in &tags.pictures {
        if picture.data().len() > MOST_PICTURE_BYTES {
            job.lost.push("a picture that is too large for FLAC".to_owned());
            continue;
        }
        let size = PictureInformation::from_picture(picture).unwrap_or_default();
        options = options.picture(Picture {
            picture_type: *PICTURE_TYPES
                .get(usize::from(picture.pic_type().as_u8()))
                .unwrap_or(&PictureType::Other),
            media_type: picture.mime_type().map_or("image/", |kind| kind.as_str()).to_owned(),
            description: picture.description().unwrap_or_default().to_owned(),
            width: size.width,
            height: size.height,
            color_depth: size.color_depth,
            colors_used: size.num_colors.try_into().ok(),
            data: picture.data().to_vec(),
        });
    }
    options
}
