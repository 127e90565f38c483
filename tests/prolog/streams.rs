//! Streams, files, and source files as people save them.

use std::io::Read;
use std::process::Stdio;

use crate::support::{Run, check, command};

const HELPERS: &str = "
save(File, Options, Goal) :- open(File, write, S, Options), call(Goal, S), close(S).
say(Text, S) :- write(S, Text).
bytes(Bytes, S) :- forall(member(B, Bytes), put_byte(S, B)).
";

#[test]
fn characters_bytes_and_terms_share_one_position() {
    check(
        HELPERS,
        &[
            (
                r#"open_string("f(x). é", S), read(S, T), get_char(S, A), peek_char(S, B), X = T-A-B"#,
                "f(x)-' '-é",
            ),
            (r#"open_string("é", S), peek_char(S, _), get_byte(S, X)"#, "195"),
            (
                r#"open_string("a b. c.", S), catch(read(S, _), error(_, stream(_, 1, 3, _)), read(S, X))"#,
                "c",
            ),
            (
                r#"open_string("ab\r\n\ncd", S), findall(L, (between(1, 4, _), read_line_to_string(S, L)), X)"#,
                r#"["ab","","cd",end_of_file]"#,
            ),
            (
                r#"open_string("abcde", S), read_string(S, 2, A), read_string(S, N, B), X = A-N-B"#,
                r#""ab"-3-"cde""#,
            ),
            ("save(b, [type(binary)], bytes([0, 255])), read_file_to_codes(b, X, [type(binary)])", "[0,255]"),
            ("save(l, [type(binary)], bytes([233, 116, 233])), read_file_to_string(l, X, [])", r#""été""#),
            ("save(m, [type(binary)], bytes([255, 254, 233, 0])), read_file_to_string(m, X, [])", r#""é""#),
            (
                "save(t, [], say('é. b. c.')), open(t, read, S), read(S, _), stream_property(S, position(P)), read(S, _), set_stream_position(S, P), read(S, X)",
                "b",
            ),
            ("open(t, read, S), seek(S, -2, eof, _), read(S, X)", "c"),
            ("read_file_to_terms(t, X, [])", "[é,b,c]"),
            ("phrase_from_file(([X], \". b. c.\"), t)", "233"),
        ],
    );
}

#[test]
fn misuse_of_a_stream_is_an_error() {
    check(
        HELPERS,
        &[
            ("open(missing, read, _)", "error: existence_error(source_sink,missing)"),
            ("open('.', read, _)", "error: permission_error(open,source_sink,'.')"),
            ("open(f, write, _, [alias(out)]), close(out), nl(out)", "error: existence_error(stream,out)"),
            ("get_char(user_output, _)", "error: permission_error(input,stream,user_output)"),
            (
                "open(f, read, _, [alias(in), eof_action(error)]), read(in, _), read(in, _)",
                "error: permission_error(input,past_end_of_stream,in)",
            ),
            (
                "set_stream(user_input, alias(user_output))",
                "error: permission_error(modify,stream,user_input)",
            ),
            (
                "catch(with_output_to(atom(_), throw(x)), x, true), current_output(S), stream_property(S, alias(X))",
                "user_output",
            ),
        ],
    );
}

#[test]
fn edinburgh_streams_and_file_names() {
    check(
        "",
        &[
            (
                "tell(e), put(0'a), tell(user), tell(e), write(' b.'), told, see(e), get0(A), get(B), seen, seeing(S), X = [A,B,S]",
                "[97,98,user]",
            ),
            ("rename_file(e, g), \\+ exists_file(e), size_file(g, X), delete_file(g)", "4"),
            ("make_directory_path('p/q'), directory_files(p, X)", "['.',..,q]"),
            ("expand_file_name('p/*', X)", "['p/q']"),
            ("file_name_extension(B, E, 'a.b/c.pl'), file_base_name(B, N), X = N-E", "c-pl"),
            ("absolute_file_name('/a/./b/../c', X)", "'/a/c'"),
        ],
    );
}

#[test]
fn a_source_file_means_the_same_however_it_is_saved() {
    let text = "#!/usr/bin/env multipl\n% Año\ncafé(Ñ, Ñ).\nmain :- café('a\\\nb', É), write(É-año).";
    let utf16 = |to_bytes: fn(u16) -> [u8; 2]| -> Vec<u8> {
        format!("\u{FEFF}{text}").encode_utf16().flat_map(to_bytes).collect()
    };
    for bytes in [
        text.into(),
        format!("\u{FEFF}{text}").into_bytes(),
        text.replace('\n', "\r\n").into_bytes(),
        text.replace('\n', "\r").into_bytes(),
        text.chars().map(|character| character as u8).collect(),
        [&text.as_bytes()[..text.len() - "ño).".len()], b"\xF1o).\x1A"].concat(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
    ] {
        let run = Run::new().file("mi año.pl", bytes).arguments(["mi año.pl", "-g", "main", "-t", "halt"]);
        assert_eq!(run.finish().clean(), "ab-año");
    }
}

#[test]
fn characters_pasted_from_a_slide_are_named() {
    let run = Run::program("a(‘x’).\nb :-\u{A0}c.\nmain :- write(ok).")
        .arguments(["-g", "main", "-t", "halt"])
        .finish();
    run.assert_stderr_has(&[
        "left single quotation mark",
        "prog.pl:1:3",
        "non-breaking space",
        "prog.pl:2:5",
    ]);
    assert_eq!(run.stdout, "ok");
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    let mut command = command(&std::env::temp_dir());
    command.args(["-g", "repeat, catch(writeln(y), _, true), fail"]);
    let mut child =
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 2]).unwrap();
    let finished = child.wait_with_output().unwrap();
    assert_eq!((finished.status.code(), &finished.stderr[..]), (Some(0), &b""[..]));
}
