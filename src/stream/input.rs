//! Reading bytes, characters and clauses, with as much look-ahead as a clause needs.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};

use encoding_rs::UTF_8;

use super::source::push_utf8;
use super::{Encoding, Progress};
use crate::syntax::{Dialect, ReadTerm, Reader, Syntax, SyntaxError};
use crate::term::{Heap, checkpoint, text};

const CHUNK_BYTES: usize = 1 << 16;
/// More than a pipe holds, and little enough to decode between two checkpoints.
const LARGEST_CHUNK_BYTES: usize = 1 << 21;
/// No line or clause may be longer, so that an endless device cannot use up all memory.
const MAX_LOOKAHEAD_BYTES: usize = 1 << 30;

enum Source {
    File(File),
    Other(Box<dyn Read>),
}

impl Source {
    fn reader(&mut self) -> &mut dyn Read {
        match self {
            Source::File(file) => file,
            Source::Other(reader) => reader,
        }
    }
}

/// What has not been consumed is `text[start..]`, then `bytes`, then the rest of the source.
pub struct Input {
    source: Source,
    text: String,
    start: usize,
    bytes: VecDeque<u8>,
    /// The source has reported its end. A terminal can go on after that.
    is_exhausted: bool,
    /// Some text is not stored as UTF-8, so progress in bytes is no offset into the file.
    is_transcoded: bool,
    pub encoding: Encoding,
    pub progress: Progress,
    /// The end of the stream has been read, and not only seen.
    pub is_past_end: bool,
}

impl Input {
    pub fn new(reader: impl Read + 'static) -> Input {
        Input::from_source(Source::Other(Box::new(reader)))
    }

    pub fn from_file(file: File) -> Input {
        Input::from_source(Source::File(file))
    }

    pub fn from_text(text: &str) -> Input {
        Input { text: text.into(), ..Input::new(io::empty()) }
    }

    fn from_source(source: Source) -> Input {
        Input {
            source,
            text: String::new(),
            start: 0,
            bytes: VecDeque::new(),
            is_exhausted: false,
            is_transcoded: false,
            encoding: Encoding::Utf8,
            progress: Progress::START,
            is_past_end: false,
        }
    }

    pub fn peek_byte(&mut self) -> io::Result<Option<u8>> {
        for byte in self.text[self.start..].bytes().rev() {
            self.bytes.push_front(byte);
        }
        self.text.truncate(self.start);
        if self.bytes.is_empty() {
            self.fetch(CHUNK_BYTES)?;
        }
        Ok(self.bytes.front().copied())
    }

    pub fn get_byte(&mut self) -> io::Result<Option<u8>> {
        let byte = self.peek_byte()?;
        match self.bytes.pop_front() {
            Some(_) => self.progress.pass_byte(),
            None => self.is_past_end = true,
        }
        Ok(byte)
    }

    pub fn peek_char(&mut self) -> io::Result<Option<char>> {
        if self.pending().is_empty() {
            self.decode_more()?;
        }
        Ok(self.pending().chars().next())
    }

    pub fn get_char(&mut self) -> io::Result<Option<char>> {
        let character = self.peek_char()?;
        match character {
            Some(character) => self.consume(character.len_utf8()),
            None => self.is_past_end = true,
        }
        Ok(character)
    }

    /// The text before the first character that `stops`, and that character unless the stream ended.
    pub fn read_until(&mut self, mut stops: impl FnMut(char) -> bool) -> io::Result<(String, Option<char>)> {
        let mut length = 0;
        loop {
            if let Some(found) = self.pending()[length..].find(&mut stops) {
                return Ok((self.take(length + found), self.get_char()?));
            }
            length = self.pending().len();
            if !self.decode_more()? {
                return Ok((self.take(length), None));
            }
        }
    }

    /// The text that has arrived, up to a limit. It waits only if there is none, and is empty at the end.
    pub fn read_block(&mut self) -> io::Result<String> {
        self.peek_char()?;
        Ok(self.take(self.pending().floor_char_boundary(CHUNK_BYTES)))
    }

    /// The next clause. The position of an error is that in the stream.
    pub fn read_term(
        &mut self,
        syntax: &Syntax,
        heap: &mut Heap,
    ) -> io::Result<Result<Option<ReadTerm>, SyntaxError>> {
        let top = heap.top();
        loop {
            let mut reader = Reader::new(self.pending());
            let mut result = reader.read(syntax, heap);
            let length = reader.position().offset;
            // A dot at the very end of what has arrived may yet turn out not to be a full stop.
            let is_unsure =
                length == self.pending().len() || result.as_ref().is_err_and(|error| error.incomplete);
            if is_unsure && self.decode_past_dot()? {
                heap.truncate(top);
                continue;
            }
            let position = match &mut result {
                Ok(read) => read.as_mut().map(|read| &mut read.position),
                Err(error) => Some(&mut error.position),
            };
            match position {
                Some(position) => {
                    let mut there = self.progress;
                    there.pass_text(&self.pending()[..position.offset]);
                    (position.offset, position.line, position.column) =
                        (there.bytes, there.line, there.column + 1);
                }
                None => self.is_past_end = true,
            }
            self.consume(length);
            return Ok(result);
        }
    }

    /// The text of the next clause, or whatever is left if no full stop comes.
    pub fn read_clause_text(&mut self, dialect: Dialect) -> io::Result<Option<String>> {
        loop {
            match dialect.clause_length(self.pending()) {
                Some(length) if length < self.pending().len() => return Ok(Some(self.take(length))),
                _ if self.decode_past_dot()? => {}
                _ => return Ok(Some(self.take(self.pending().len())).filter(|rest| !rest.trim().is_empty())),
            }
        }
    }

    pub fn is_at_end(&mut self) -> io::Result<bool> {
        Ok(self.pending().is_empty() && self.peek_byte()?.is_none())
    }

    /// Consumes the rest of the line if it has arrived and is blank.
    pub fn skip_blank_line_end(&mut self) {
        let rest = self.pending().trim_start_matches([' ', '\t', '\r']);
        if let Some(after) = rest.strip_prefix('\n') {
            self.consume(self.pending().len() - after.len());
        }
    }

    /// Whether reading a token would have to wait for the source.
    pub fn is_drained(&self) -> bool {
        self.bytes.is_empty() && self.pending().trim_start().is_empty()
    }

    /// Lets a stream that has ended be read again.
    pub fn reset_end(&mut self) {
        (self.is_past_end, self.is_exhausted) = (false, false);
    }

    /// Goes to a point that `progress` had, and returns false if the source is not a file.
    pub fn reposition(&mut self, progress: Progress) -> io::Result<bool> {
        let Source::File(file) = &mut self.source else { return Ok(false) };
        file.seek(SeekFrom::Start(if self.is_transcoded { 0 } else { progress.bytes as u64 }))?;
        self.reset_end();
        self.bytes.clear();
        self.text.truncate(self.start);
        if self.is_transcoded {
            self.progress = Progress::START;
            while self.progress.bytes < progress.bytes && self.get_char()?.is_some() {}
        }
        self.progress = progress;
        Ok(true)
    }

    pub fn file_size(&self) -> Option<u64> {
        let Source::File(file) = &self.source else { return None };
        file.metadata().ok().map(|metadata| metadata.len())
    }

    fn pending(&self) -> &str {
        &self.text[self.start..]
    }

    fn consume(&mut self, length: usize) {
        self.progress.pass_text(&self.text[self.start..][..length]);
        self.start += length;
    }

    fn take(&mut self, length: usize) -> String {
        let (mut taken, mut progress) = (String::with_capacity(length), self.progress);
        for piece in text::pieces(&self.pending()[..length]) {
            taken.push_str(piece);
            progress.pass_text(piece);
        }
        (self.progress, self.start) = (progress, self.start + length);
        taken
    }

    /// Decodes until there is a new reason to think that a clause has ended. False if nothing was left.
    fn decode_past_dot(&mut self) -> io::Result<bool> {
        let before = self.pending().len();
        let (mut searched, mut has_dot) = (before.saturating_sub(1), false);
        while self.decode_more()? {
            let fresh = &self.pending().as_bytes()[searched..];
            has_dot |= fresh.windows(2).any(|pair| pair[0] == b'.' && (pair[1] <= b' ' || pair[1] == b'%'));
            // While the source keeps up, doubling makes the time spent on one long clause linear.
            if has_dot && (fresh.len() <= LARGEST_CHUNK_BYTES / 2 || self.pending().len() >= 2 * before) {
                break;
            }
            searched = self.pending().len() - 1;
        }
        Ok(self.pending().len() > before)
    }

    /// Adds at least one character to the pending text, or returns false at the end of the stream.
    fn decode_more(&mut self) -> io::Result<bool> {
        checkpoint();
        self.text.drain(..self.start);
        self.start = 0;
        let before = self.text.len();
        if before > MAX_LOOKAHEAD_BYTES {
            return Err(io::ErrorKind::OutOfMemory.into());
        }
        self.decode_bytes()?;
        while self.text.len() == before && !self.is_exhausted {
            self.fetch(before.clamp(CHUNK_BYTES, LARGEST_CHUNK_BYTES))?;
            self.decode_bytes()?;
        }
        Ok(self.text.len() > before)
    }

    fn decode_bytes(&mut self) -> io::Result<()> {
        if self.encoding == Encoding::Latin1 {
            self.is_transcoded |= self.bytes.iter().any(|byte| !byte.is_ascii());
            self.text.extend(self.bytes.drain(..).map(char::from));
            return Ok(());
        }
        let mut bytes = Vec::from(std::mem::take(&mut self.bytes));
        if self.progress.bytes == 0 && self.text.is_empty() {
            self.obey_byte_order_mark(&mut bytes)?;
        }
        if let Ok(text) = str::from_utf8(&bytes) {
            self.text.push_str(text);
            return Ok(());
        }
        if !self.is_exhausted {
            // The rest of the last character may be on its way.
            let unfinished = bytes.utf8_chunks().last().map_or(0, |chunk| chunk.invalid().len());
            self.bytes.extend(bytes.drain(bytes.len() - unfinished..));
        }
        let before = self.text.len();
        push_utf8(&mut self.text, &bytes);
        self.is_transcoded |= self.text.len() - before != bytes.len();
        Ok(())
    }

    /// Removes a byte-order mark. If it says UTF-16, the whole source is turned into UTF-8.
    fn obey_byte_order_mark(&mut self, bytes: &mut Vec<u8>) -> io::Result<()> {
        let Some((encoding, length)) = encoding_rs::Encoding::for_bom(bytes) else { return Ok(()) };
        self.is_transcoded = true;
        bytes.drain(..length);
        if encoding != UTF_8 {
            self.source.reader().take(MAX_LOOKAHEAD_BYTES as u64).read_to_end(bytes)?;
            *bytes = encoding.decode_without_bom_handling(bytes).0.into_owned().into_bytes();
        }
        Ok(())
    }

    fn fetch(&mut self, most: usize) -> io::Result<()> {
        let mut chunk = vec![0; most];
        while !self.is_exhausted {
            match self.source.reader().read(&mut chunk) {
                Ok(0) => self.is_exhausted = true,
                Ok(length) => {
                    self.bytes.extend(&chunk[..length]);
                    break;
                }
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }
}
