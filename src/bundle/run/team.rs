//! Threads that share a search.
//!
//! The search is cut into *segments*, which follow each other in Prolog's order. Any thread works on
//! any segment for a short slice of time. When no segment is left waiting, one is split, so that the
//! next thread to fall idle finds work ready. Only the first segment reports anything: answers, the
//! end, or an obstacle. The others keep what they find until their turn comes, or they are voided.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

use parking_lot::{Condvar, Mutex, MutexGuard};

use crate::bundle::program::{Program, Want};
use crate::bundle::search::{Counts, Event, Pause, Search};
use crate::bundle::terms::Solutions;
use crate::bundle::{Obstacle, Width};

/// A slice is this much work for each path that a bundle has room for, up to about 100 µs.
const SLICE_WORK_PER_PATH: u64 = 2048;
const LONGEST_SLICE_WORK: u64 = 1 << 20;
/// The bytes of answers that later segments may hold.
const MOST_BYTES_AHEAD: usize = 32 << 20;
/// Workers stop after this many slices in which nobody has asked for an answer.
const MOST_SLICES_UNASKED: u32 = 256;

pub enum Report {
    Answers(Solutions),
    Working,
    Wants(Want),
    Finished,
    Stopped(Obstacle),
}

pub struct Team {
    shared: Arc<Shared>,
    /// Workers that have not been needed yet.
    unstarted: usize,
    pub holds_answers: bool,
}

struct Shared {
    board: Mutex<Board>,
    changed: Condvar,
    slice_work: u64,
    threads: usize,
}

struct Board {
    segments: VecDeque<Segment>,
    program: Arc<Program>,
    segments_made: u64,
    bytes_held: usize,
    slices_unasked: u32,
    /// Segments split only after this many slices, which doubles whenever a split proves vain.
    slices_per_split: u64,
    /// The width that a segment last changed to.
    width: usize,
    counts: Counts,
    events: Vec<Event>,
}

struct Segment {
    id: u64,
    state: State,
    answers: VecDeque<Solutions>,
    slices: u64,
}

enum State {
    Waiting(Box<Search>),
    Running,
    Wanting(Box<Search>, Want),
    Finished,
    Stopped(Obstacle),
}

impl Team {
    pub fn new(search: Search, program: Arc<Program>, threads: usize, width: Width) -> Team {
        let board = Board {
            width: search.room.paths,
            segments: VecDeque::from([Segment::new(0, search)]),
            program,
            segments_made: 0,
            bytes_held: 0,
            slices_unasked: 0,
            slices_per_split: 1,
            counts: Counts::default(),
            events: Vec::new(),
        };
        let slice_work = match width {
            Width::Fixed(paths) => LONGEST_SLICE_WORK.min(SLICE_WORK_PER_PATH * paths as u64),
            Width::Automatic => LONGEST_SLICE_WORK,
        };
        let shared = Shared { board: Mutex::new(board), changed: Condvar::new(), slice_work, threads };
        Team { shared: Arc::new(shared), unstarted: threads - 1, holds_answers: false }
    }

    /// Reports what is ready, or else works for a slice on the calling thread.
    pub fn step(&mut self) -> Report {
        let shared = &*self.shared;
        let mut board = shared.board.lock();
        let report = if self.holds_answers { board.peek() } else { board.report() };
        if std::mem::take(&mut board.slices_unasked) >= MOST_SLICES_UNASKED
            || board.bytes_held > MOST_BYTES_AHEAD / 2
        {
            shared.changed.notify_all();
        }
        if let Some(report) = report {
            return report;
        }
        if !shared.work(&mut board) {
            shared.changed.wait_for(&mut board, Duration::from_millis(1));
        }
        if self.unstarted > 0 && board.waiting() > 1 {
            let shared = self.shared.clone();
            let worker =
                std::thread::Builder::new().name("bundle worker".into()).spawn(move || shared.serve());
            // Without another thread the search is only slower.
            self.unstarted = if worker.is_ok() { self.unstarted - 1 } else { 0 };
        }
        Report::Working
    }

    pub fn provide(&mut self, extend: impl FnOnce(&mut Program)) {
        extend(Arc::make_mut(&mut self.shared.board.lock().program));
        self.wake_wanting();
    }

    /// Lets every segment that wanted something try again.
    pub fn wake_wanting(&mut self) {
        let mut board = self.shared.board.lock();
        for segment in &mut board.segments {
            segment.state = match std::mem::replace(&mut segment.state, State::Running) {
                State::Wanting(search, _) => State::Waiting(search),
                state => state,
            };
        }
        self.shared.changed.notify_all();
    }

    /// Stops the first segment that wants something.
    pub fn refuse(&mut self, obstacle: Obstacle) {
        let mut board = self.shared.board.lock();
        if let Some(segment) =
            board.segments.iter_mut().find(|segment| matches!(segment.state, State::Wanting(..)))
        {
            segment.state = State::Stopped(obstacle);
        }
    }

    pub fn is_finished(&self) -> bool {
        let board = self.shared.board.lock();
        board
            .segments
            .iter()
            .all(|segment| segment.answers.is_empty() && matches!(segment.state, State::Finished))
    }

    pub fn program(&self) -> Arc<Program> {
        self.shared.board.lock().program.clone()
    }

    pub fn take_record(&mut self) -> (Counts, Vec<Event>) {
        let mut board = self.shared.board.lock();
        (std::mem::take(&mut board.counts), std::mem::take(&mut board.events))
    }
}

/// The processor time that this thread has had. Unlike the clock, it does not count a busy machine.
pub fn thread_time() -> Duration {
    cpu_time::ThreadTime::try_now().map_or(Duration::ZERO, |time| time.as_duration())
}

impl Drop for Team {
    fn drop(&mut self) {
        self.shared.board.lock().segments.clear();
        self.shared.changed.notify_all();
    }
}

impl Shared {
    /// The life of a worker.
    fn serve(&self) {
        let mut board = self.board.lock();
        while !board.segments.is_empty() {
            if board.slices_unasked < MOST_SLICES_UNASKED && self.work(&mut board) {
                board.slices_unasked += 1;
            } else {
                self.changed.wait(&mut board);
            }
        }
    }

    /// Runs a slice of the earliest segment that waits, if there is one.
    fn work(&self, board: &mut MutexGuard<'_, Board>) -> bool {
        let Some((id, slices, mut search)) = board.take_waiting() else { return false };
        let slices_needed = board.slices_per_split.max(4 * search.cost_of_sharing() / self.slice_work);
        let should_split = self.threads > 1 && slices >= slices_needed && board.waiting() == 0;
        search.room.follow(board.width);
        let (program, width) = (board.program.clone(), search.room.paths);
        if should_split && let Some(later) = MutexGuard::unlocked(board, || search.share()) {
            board.insert_after(id, later);
            self.changed.notify_all();
        }
        let (pause, time) = MutexGuard::unlocked(board, || {
            let started = thread_time();
            (search.run(&program, self.slice_work), thread_time().saturating_sub(started))
        });
        if search.room.paths != width {
            board.width = search.room.paths;
        }
        let unfinished = board
            .segments
            .iter()
            .filter(|segment| matches!(segment.state, State::Running | State::Waiting(_)));
        search.counts.time = time / unfinished.count().clamp(1, self.threads) as u32;
        search.counts.threads =
            board.segments.iter().filter(|segment| matches!(segment.state, State::Running)).count();
        if board.put_back(id, search, pause) {
            self.changed.notify_all();
        }
        true
    }
}

impl Board {
    fn report(&mut self) -> Option<Report> {
        while let Some(first) = self.segments.front_mut() {
            if let Some(answers) = first.answers.pop_front() {
                self.bytes_held -= answers.memory();
                return Some(Report::Answers(answers));
            }
            match first.state {
                State::Finished => self.segments.pop_front(),
                State::Stopped(obstacle) => return Some(Report::Stopped(obstacle)),
                _ => return self.want(),
            };
        }
        Some(Report::Finished)
    }

    /// The same, as if the answers had been taken.
    fn peek(&self) -> Option<Report> {
        match self
            .segments
            .iter()
            .map(|segment| &segment.state)
            .find(|state| !matches!(state, State::Finished))
        {
            Some(&State::Stopped(obstacle)) => Some(Report::Stopped(obstacle)),
            Some(_) if self.bytes_held < MOST_BYTES_AHEAD => self.want(),
            _ => Some(Report::Finished),
        }
    }

    fn want(&self) -> Option<Report> {
        self.segments.iter().find_map(|segment| match segment.state {
            State::Wanting(_, want) => Some(Report::Wants(want)),
            _ => None,
        })
    }

    fn waiting(&self) -> usize {
        self.segments.iter().filter(|segment| matches!(segment.state, State::Waiting(_))).count()
    }

    fn take_waiting(&mut self) -> Option<(u64, u64, Box<Search>)> {
        let first_is_awaited = self.segments.front()?.answers.is_empty();
        let eligible =
            if self.bytes_held < MOST_BYTES_AHEAD { usize::MAX } else { usize::from(first_is_awaited) };
        let segment = self
            .segments
            .iter_mut()
            .take(eligible)
            .find(|segment| matches!(segment.state, State::Waiting(_)))?;
        match std::mem::replace(&mut segment.state, State::Running) {
            State::Waiting(search) => Some((segment.id, segment.slices, search)),
            _ => None,
        }
    }

    /// A segment that has been voided meanwhile has no position.
    fn position(&self, id: u64) -> Option<usize> {
        self.segments.iter().position(|segment| segment.id == id)
    }

    fn insert_after(&mut self, id: u64, search: Search) {
        if let Some(position) = self.position(id) {
            self.segments_made += 1;
            self.segments[position].slices = 0;
            self.segments.insert(position + 1, Segment::new(self.segments_made, search));
        }
    }

    /// Returns whether there is news for the thread that reports.
    fn put_back(&mut self, id: u64, mut search: Box<Search>, pause: Pause) -> bool {
        self.counts.add(std::mem::take(&mut search.counts));
        self.events.append(&mut search.log.events);
        let Some(position) = self.position(id) else { return false };
        let has_reclaimed = std::mem::take(&mut search.has_reclaimed);
        if has_reclaimed {
            self.slices_per_split = (2 * self.slices_per_split).min(1 << 10);
        }
        if has_reclaimed || matches!(pause, Pause::Obstacle(_)) {
            let voided = self.segments.drain(position + 1..).flat_map(|segment| segment.answers);
            self.bytes_held -= voided.map(|answers| answers.memory()).sum::<usize>();
        }
        self.bytes_held += search.answers.iter().map(Solutions::memory).sum::<usize>();
        let segment = &mut self.segments[position];
        segment.slices += 1;
        segment.answers.extend(search.answers.drain(..));
        segment.state = match pause {
            Pause::Yield if !search.is_spent() => State::Waiting(search),
            Pause::Yield | Pause::Finished => State::Finished,
            Pause::Wants(want) => State::Wanting(search, want),
            Pause::Obstacle(obstacle) => State::Stopped(obstacle),
        };
        let has_news =
            !matches!(segment.state, State::Waiting(_)) || position == 0 && !segment.answers.is_empty();
        // Segments that ended with nothing to report would only make the others slow to find.
        if matches!(segment.state, State::Finished) && segment.answers.is_empty() && position > 0 {
            self.segments.remove(position);
        }
        has_news
    }
}

impl Segment {
    fn new(id: u64, search: Search) -> Segment {
        Segment { id, state: State::Waiting(Box::new(search)), answers: VecDeque::new(), slices: 0 }
    }
}
