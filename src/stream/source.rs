//! Source files, however they were saved.

use std::path::Path;
use std::{fs, io};

use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};

/// Old DOS editors end a file with it.
const CONTROL_Z: char = '\x1A';

/// The text of a source file, with `\n` for every line ending and with a `#!` line made a comment.
pub fn read_source(path: &Path) -> io::Result<String> {
    let mut text = decode(&fs::read(path)?);
    text.truncate(text.trim_end_matches(CONTROL_Z).len());
    if text.contains('\r') {
        text = text.replace("\r\n", "\n").replace('\r', "\n");
    }
    if text.starts_with("#!") {
        text.replace_range(..1, "%");
    }
    Ok(text)
}

/// A byte-order mark gives the encoding. Without one it is whichever of UTF-8 and Windows-1252 (which
/// includes Latin-1) explains more of the bytes.
pub fn decode(bytes: &[u8]) -> String {
    let unmarked = || (if is_mostly_utf8(bytes) { UTF_8 } else { WINDOWS_1252 }, 0);
    let (encoding, mark_length) = Encoding::for_bom(bytes).unwrap_or_else(unmarked);
    let bytes = &bytes[mark_length..];
    if encoding != UTF_8 {
        return encoding.decode_without_bom_handling(bytes).0.into_owned();
    }
    let mut text = String::with_capacity(bytes.len());
    push_utf8(&mut text, bytes);
    text
}

/// Appends UTF-8. Stray bytes, as an editor with another setting leaves them, are taken as Windows-1252.
pub(super) fn push_utf8(text: &mut String, bytes: &[u8]) {
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
    }
}

fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let stray = || bytes.utf8_chunks().map(|chunk| chunk.invalid().len()).sum::<usize>();
    str::from_utf8(bytes).is_ok() || 2 * stray() < bytes.iter().filter(|byte| !byte.is_ascii()).count()
}
