//! The envelope of a saved file: its first line, its checksum, and replacing it in one step.

use crate::control::Control;
use crate::error::{Error, Result};
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

const MAGIC: &str = "pertgr-archive ";
const VERSION: u64 = 1;

/// Writes beside the target and renames, so that a reader finds the old file or the new one and never a part.
pub(super) fn write(path: &Path, pieces: &[String]) -> io::Result<()> {
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.into());
    let old = fs::metadata(&target).ok();
    if old.as_ref().is_some_and(|old| !old.is_file() || old.permissions().readonly()) {
        return Err(io::Error::other("it is not an ordinary file that can be written"));
    }
    let mut attempt = 0;
    let (temporary, file) = loop {
        let temporary = target.with_file_name(format!(".pertgr-{}-{attempt}.tmp", std::process::id()));
        match File::create_new(&temporary) {
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => attempt += 1,
            file => break (temporary, file?),
        }
    };
    let fill = |mut file: File| {
        old.map_or(Ok(()), |old| file.set_permissions(old.permissions()))?;
        let mut checksum = crc32fast::Hasher::new();
        for piece in [&format!("{MAGIC}{VERSION}\n")].into_iter().chain(pieces) {
            checksum.update(piece.as_bytes());
            file.write_all(piece.as_bytes())?;
        }
        writeln!(file, "checksum {:08x}", checksum.finalize())?;
        file.sync_all()
    };
    fill(file).and_then(|()| fs::rename(&temporary, &target)).inspect_err(|_| drop(fs::remove_file(&temporary)))
}

/// The text of an intact file, without its checksum.
pub(super) fn read(path: &Path, control: &Control) -> Result<String> {
    let unreadable = |why: io::Error| Error::algebra(why.to_string());
    let metadata = fs::metadata(path).map_err(unreadable)?;
    if !metadata.is_file() {
        return Err(Error::algebra("it is not an ordinary file"));
    }
    control.afford(usize::try_from(metadata.len()).unwrap_or(usize::MAX))?;
    let mut bytes = fs::read(path).map_err(unreadable)?;
    // Editors and version control add these. No line holds a carriage return of its own.
    bytes.retain(|&byte| byte != b'\r');
    if bytes.starts_with("\u{feff}".as_bytes()) {
        bytes.drain(.."\u{feff}".len());
    }
    let first =
        String::from_utf8_lossy(bytes[..bytes.len().min(64)].split(|&byte| byte == b'\n').next().unwrap_or(&[]));
    match first.strip_prefix(MAGIC).and_then(|version| version.parse::<u64>().ok()) {
        Some(VERSION) => {}
        Some(version) if version > VERSION => {
            return Err(Error::algebra(format!(
                "it has version {version} of the format, and this release reads {VERSION}"
            ))
            .with_hint("a later release of pertgr wrote it"));
        }
        _ => return Err(Error::algebra("it is not a file that `save` wrote, or its first line is damaged")),
    }
    let whole = bytes.trim_ascii_end();
    let end = whole.iter().rposition(|&byte| byte == b'\n').map_or(0, |place| place + 1);
    let Some(stated) = whole[end..].strip_prefix(b"checksum ") else {
        return Err(Error::algebra("it is cut short: the checksum on its last line is missing"));
    };
    if stated != format!("{:08x}", crc32fast::hash(&whole[..end])).as_bytes() {
        return Err(Error::algebra("it is damaged: its checksum does not match"));
    }
    bytes.truncate(end);
    String::from_utf8(bytes).map_err(|_| Error::algebra("it is damaged: it is not UTF-8"))
}
