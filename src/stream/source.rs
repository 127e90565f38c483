//! Source files, however they were saved.

use std::path::Path;
use std::{fs, io};

use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};

/// The text of a source file. See [`decode`].
pub fn read_source(path: &Path) -> io::Result<String> {
    Ok(decode(&fs::read(path)?))
}

/// Source text with `\n` for every line ending, and with a `#!` line made a comment.
///
/// A byte-order mark gives the encoding. Without one it is UTF-8, or Windows-1252 (which includes
/// Latin-1) if the bytes are not valid UTF-8.
pub fn decode(bytes: &[u8]) -> String {
    let unmarked = || (if str::from_utf8(bytes).is_ok() { UTF_8 } else { WINDOWS_1252 }, 0);
    let (encoding, mark_length) = Encoding::for_bom(bytes).unwrap_or_else(unmarked);
    let mut text = encoding.decode_without_bom_handling(&bytes[mark_length..]).0.into_owned();
    if text.contains('\r') {
        text = text.replace("\r\n", "\n").replace('\r', "\n");
    }
    if text.starts_with("#!") {
        text.replace_range(..1, "%");
    }
    text
}
