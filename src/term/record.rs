//! Copying terms between heaps, and keeping them apart from any heap.

use super::{Cell, Error, Heap, Pace, PlaceMap, Tag, Terms, abandonable};

const SMALL_RECORD: usize = 64;

/// One frozen term. Cell 0 is its root.
#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub struct Record(Box<[Cell]>);

impl Record {
    /// Copies `term` out of `source`. Attributed variables become plain ones.
    pub fn new(source: &(impl Terms + ?Sized), term: Cell) -> Record {
        let mut heap = Heap { cells: Vec::with_capacity(8), frozen: 0 };
        heap.copy_from(source, term);
        // Shrinking a small block in place leaves a gap that no other record fits.
        Record(if heap.top() <= SMALL_RECORD { heap.cells().into() } else { heap.into_cells() })
    }

    /// The same, unless an interrupt comes first.
    #[inline]
    pub fn interruptible(source: &(impl Terms + ?Sized), term: Cell) -> Result<Record, Error> {
        abandonable(|| Record::new(source, term))
    }

    #[inline]
    pub fn root(&self) -> Cell {
        self.0[0]
    }
}

impl Terms for Record {
    #[inline]
    fn cells(&self) -> &[Cell] {
        &self.0
    }
}

impl Heap {
    /// A fresh copy of a record's term.
    #[inline]
    pub fn load(&mut self, record: &Record) -> Cell {
        record.root().shifted(self.append(&record.0))
    }

    /// Copies `term` from another heap, with fresh plain variables. The first cell pushed is the root.
    pub fn copy_from(&mut self, source: &(impl Terms + ?Sized), term: Cell) -> Cell {
        let start = self.top();
        // Remembering every compound is slow, and needed only for a term that is cyclic or heavily
        // shared. Such a term gives itself away by outgrowing the heap that it came from.
        let limit = start + 2 * source.cells().len() + 64;
        if !self.copy_cells(source.cells(), term, Some(limit)) {
            self.truncate(start);
            self.copy_cells(source.cells(), term, None);
        }
        self[start]
    }

    /// Copies breadth first, with the copy itself as the queue. With a limit, shared compounds are
    /// copied again, and passing the limit returns false.
    fn copy_cells(&mut self, source: &[Cell], term: Cell, limit: Option<usize>) -> bool {
        let (mut copies, mut pace) = (PlaceMap::<Cell>::default(), Pace::default());
        let mut scan = self.top();
        self.push(term);
        while scan < self.top() {
            let cell = source.deref(self[scan]);
            self[scan] = if cell.is_var() {
                *copies.entry(cell).or_insert(Cell::variable(scan))
            } else if !cell.is_pointer() {
                cell
            } else if let Some(limit) = limit {
                if self.top() > limit {
                    return false;
                }
                self.copy_layer(source, cell)
            } else {
                *copies.entry(cell).or_insert_with(|| self.copy_layer(source, cell))
            };
            scan += 1 + cell.raw_words();
            pace.step();
        }
        true
    }

    /// Copies the cells of one compound or box as they are: its arguments still point into `source`.
    #[inline]
    pub fn copy_layer(&mut self, source: &[Cell], cell: Cell) -> Cell {
        let size = match cell.tag() {
            Tag::List => 2,
            Tag::Struct => 1 + source.arguments(cell).len(),
            _ => source.box_cells(cell).len(),
        };
        let copy = Cell::pointer(cell.tag(), self.top());
        self.extend_in_pieces(&source[cell.index()..][..size], Vec::extend_from_slice);
        copy
    }
}
