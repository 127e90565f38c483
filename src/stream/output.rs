//! Writing bytes and text, and keeping count of lines and columns.

use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};
use std::time::{Duration, Instant};

use super::{Encoding, Progress};
use crate::syntax::MAX_TEXT_BYTES;

const BUFFER_BYTES: usize = 1 << 16;
/// A line-buffered stream passes on at most so many single lines in one period.
const LINES_PER_PERIOD: u32 = 100;
const PERIOD: Duration = Duration::from_millis(50);

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Buffering {
    None,
    /// Each line is passed on at once, unless lines come so fast that nobody could be following them.
    Line,
    Full,
}

enum Sink {
    File(File),
    Other(Box<dyn Write>),
    /// The text stays in the buffer.
    Memory,
}

pub struct Output {
    sink: Sink,
    buffer: Vec<u8>,
    period_start: Instant,
    lines_in_period: u32,
    pub buffering: Buffering,
    pub encoding: Encoding,
    pub progress: Progress,
}

impl Output {
    pub fn new(writer: impl Write + 'static, buffering: Buffering) -> Output {
        Output::from_sink(Sink::Other(Box::new(writer)), buffering)
    }

    pub fn from_file(file: File) -> Output {
        Output::from_sink(Sink::File(file), Buffering::Full)
    }

    /// Keeps what is written, for [`Output::take_text`].
    pub fn in_memory() -> Output {
        Output::from_sink(Sink::Memory, Buffering::Full)
    }

    fn from_sink(sink: Sink, buffering: Buffering) -> Output {
        Output {
            sink,
            buffer: Vec::new(),
            period_start: Instant::now(),
            lines_in_period: 0,
            buffering,
            encoding: Encoding::Utf8,
            progress: Progress::START,
        }
    }

    pub fn write_text(&mut self, text: &str) -> io::Result<()> {
        if self.encoding == Encoding::Latin1 {
            let bytes: Result<Vec<u8>, _> = text.chars().map(u8::try_from).collect();
            self.buffer.extend(bytes.map_err(|_| io::Error::other("the encoding lacks this character"))?);
        } else {
            self.buffer.extend_from_slice(text.as_bytes());
        }
        let line = self.progress.line;
        self.progress.pass_text(text);
        self.flush_if_due(self.progress.line > line)
    }

    pub fn write_byte(&mut self, byte: u8) -> io::Result<()> {
        self.buffer.push(byte);
        self.progress.pass_byte();
        self.flush_if_due(false)
    }

    pub fn flush(&mut self) -> io::Result<()> {
        let writer: &mut dyn Write = match &mut self.sink {
            _ if self.buffer.is_empty() => return Ok(()),
            Sink::Memory if self.buffer.len() > MAX_TEXT_BYTES => {
                return Err(io::ErrorKind::OutOfMemory.into());
            }
            Sink::Memory => return Ok(()),
            Sink::File(file) => file,
            Sink::Other(writer) => writer,
        };
        let result = writer.write_all(&self.buffer).and_then(|()| writer.flush());
        self.buffer.clear();
        result
    }

    /// What has been written to memory since the last call.
    pub fn take_text(&mut self) -> String {
        String::from_utf8(std::mem::take(&mut self.buffer))
            .unwrap_or_else(|error| String::from_utf8_lossy(error.as_bytes()).into_owned())
    }

    /// Goes to a point that `progress` had, and returns false if the sink is not a file.
    pub fn reposition(&mut self, progress: Progress) -> io::Result<bool> {
        self.flush()?;
        let Sink::File(file) = &mut self.sink else { return Ok(false) };
        file.seek(SeekFrom::Start(progress.bytes as u64))?;
        self.progress = progress;
        Ok(true)
    }

    fn flush_if_due(&mut self, ended_line: bool) -> io::Result<()> {
        let is_due = match self.buffering {
            Buffering::None => true,
            Buffering::Line => ended_line && self.may_pass_line(),
            Buffering::Full => false,
        };
        if is_due || self.buffer.len() >= BUFFER_BYTES { self.flush() } else { Ok(()) }
    }

    fn may_pass_line(&mut self) -> bool {
        if self.period_start.elapsed() > PERIOD {
            (self.period_start, self.lines_in_period) = (Instant::now(), 0);
        }
        self.lines_in_period += 1;
        self.lines_in_period <= LINES_PER_PERIOD
    }
}

impl Drop for Output {
    fn drop(&mut self) {
        // Whoever can report a failure has flushed already.
        let _ = self.flush();
    }
}
