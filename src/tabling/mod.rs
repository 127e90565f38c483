//! Tables of answers, and the order in which they are filled.
//!
//! This is SLG resolution with local scheduling and without negation. The first call of a goal runs
//! its clauses and stores their answers. A call that meets an unfinished table becomes a consumer: its
//! continuation is stored, and run once for each answer of that table. Tables that wait for each other
//! form a component. Its oldest call, the leader, resumes consumers until none has an answer left to see,
//! and then all its tables are complete. No answer leaves a component before that.

mod answers;
mod evaluation;
mod join;
mod rows;
mod tables;

pub use evaluation::{Shared, abolish_all, add_answer, call, kept_answer};
