//! Tests of the whole product, a module per topic: Prolog text in, text out.

mod support;
