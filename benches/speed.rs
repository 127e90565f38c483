//! Times Multipath beside whichever of SWI-Prolog and GNU Prolog are installed.
//!
//! `cargo bench --bench speed -- [search|styles|classic|system|widths]...`. Times are seconds for the
//! whole process, and every output is checked against the peers'.

mod support;

use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};

use support::{Timing, gnu, multipath, swi};

/// Where Debian's `gprolog-doc` has the classic benchmarks, and how often each is repeated.
const CLASSIC_FOLDER: &str = "/usr/share/doc/gprolog-doc/examples/ExamplesPl";
const CLASSIC: [(&str, u32); 14] = [
    ("boyer", 40),
    ("browse", 30),
    ("cal", 100),
    ("crypt", 3000),
    ("ham", 20),
    ("meta_qsort", 2000),
    ("nand", 600),
    ("poly_10", 300),
    ("qsort", 30000),
    ("queens", 30),
    ("queensn", 8),
    ("sendmore", 200),
    ("tak", 100),
    ("zebra", 500),
];

fn main() {
    let chosen: Vec<String> =
        std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    let folder = tempfile::tempdir().expect("a temporary folder");
    let parts: [(&str, &dyn Fn()); 5] = [
        ("search", &|| searches("search")),
        ("styles", &|| searches("styles")),
        ("classic", &|| classic(folder.path())),
        ("system", &|| system(folder.path())),
        ("widths", &widths),
    ];
    for (name, part) in
        parts.iter().filter(|(name, _)| chosen.is_empty() || chosen.iter().any(|wanted| wanted == name))
    {
        println!("\n{name}\n");
        part();
    }
}

fn searches(suite: &str) {
    heading(&[
        "Program",
        "Default",
        "1 thread",
        "1 path",
        "SWI",
        "GNU",
        "Default ahead",
        "1 thread ahead",
        "Threads gain",
        "MB",
    ]);
    let mut ratios = Vec::new();
    for file in programs(suite) {
        let ours = multipath([&[], &["threads=1"], &["max_caminos=1"]], &file);
        let program = fs::read_to_string(&file).expect("the benchmark's program");
        let peers = [swi(&file), gnu(&(program + ":- initialization((main, halt)).\n"))];
        check(&file, &ours, &peers);
        let [default, one_thread, one_path] = ours.each_ref().map(|timing| timing.seconds);
        let faster = peers.iter().flatten().map(|peer| peer.seconds).fold(f64::NAN, f64::min);
        let ahead = [faster / default, faster / one_thread, one_thread / default];
        let [swi, gnu] = peers.each_ref().map(seconds);
        println!(
            "| {} | {default:.3} | {one_thread:.3} | {one_path:.3} | {swi} | {gnu} | {} | {} |",
            name(&file),
            times(ahead),
            ours[0].peak_megabytes
        );
        ratios.push(ahead);
    }
    println!("| Geometric mean | | | | | | {} | |", times(geometric_means(&ratios)));
}

fn classic(folder: &Path) {
    heading(&["Program", "1 path", "Default", "SWI", "1 path ahead", "Default against 1 path"]);
    let mut ratios = Vec::new();
    for (name, repeats) in CLASSIC {
        let Ok(bytes) = fs::read(Path::new(CLASSIC_FOLDER).join(format!("{name}.pl"))) else { continue };
        let driver = format!(
            "main :- again({repeats}), benchmark(true), !.\n\
             again(0) :- !.\n\
             again(N) :- \\+ \\+ benchmark(false), M is N - 1, again(M).\n"
        );
        let file =
            write(folder, name, &String::from_utf8_lossy(&bytes).replace(":- include(common).", &driver));
        let (ours, peer) = (multipath([&["max_caminos=1"], &[]], &file), [swi(&file)]);
        check(&file, &ours, &peer);
        let [one_path, default] = ours.map(|timing| timing.seconds);
        let ahead = [peer[0].as_ref().map_or(f64::NAN, |peer| peer.seconds) / one_path, one_path / default];
        println!("| {name} | {one_path:.3} | {default:.3} | {} | {} |", seconds(&peer[0]), times(ahead));
        ratios.push(ahead);
    }
    println!("| Geometric mean | | | | {} |", times(geometric_means(&ratios)));
}

fn system(folder: &Path) {
    heading(&["Work", "Multipath", "MB", "SWI", "MB"]);
    // A child's peak memory includes its parent's, so the facts are made only when they are needed.
    let works: [(&str, &dyn Fn() -> String); 2] =
        [("Start and exit", &|| "main.\n".into()), ("A million facts", &million_facts)];
    for (work, program) in works {
        let file = write(folder, "system", &program());
        let (ours, peer) = (multipath([&[]], &file), [swi(&file)]);
        check(&file, &ours, &peer);
        let peer_memory = peer[0].as_ref().map_or("-".into(), |peer| peer.peak_megabytes.to_string());
        println!(
            "| {work} | {:.3} | {} | {} | {peer_memory} |",
            ours[0].seconds,
            ours[0].peak_megabytes,
            seconds(&peer[0])
        );
    }
}

fn million_facts() -> String {
    let mut facts = String::from(
        "main :- findall(K, (between(1, 1000, V), fact(K, V, _)), Ks), length(Ks, N), write(N), nl.\n",
    );
    for key in 0..1_000_000u64 {
        writeln!(facts, "fact({key}, {}, name{}).", key * 7919 % 100_003, key % 1000)
            .expect("a string grows");
    }
    facts
}

fn widths() {
    let widths = ["1", "16", "64", "256", "1024", "4096", "16384", "65536", "auto"];
    heading(&[&["`max_caminos`"], &widths[..]].concat());
    let file = Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/search/queens.pl");
    let flags = widths.map(|width| format!("max_caminos={width}"));
    let settings = flags.each_ref().map(|flag| [flag, "threads=1"]);
    let timings = multipath(settings.each_ref().map(|flags| &flags[..]), &file);
    check(&file, &timings, &[]);
    println!("| queens, 1 thread | {} |", timings.map(|timing| seconds(&Some(timing))).join(" | "));
}

fn programs(suite: &str) -> Vec<PathBuf> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("benches").join(suite);
    let mut files: Vec<PathBuf> =
        fs::read_dir(folder).expect("the suite's folder").flatten().map(|entry| entry.path()).collect();
    files.sort();
    files
}

fn write(folder: &Path, name: &str, program: &str) -> PathBuf {
    let file = folder.join(format!("{name}.pl"));
    fs::write(&file, program).expect("a writable folder");
    file
}

/// The peers write some terms differently, so agreeing with one is enough.
fn check(file: &Path, ours: &[Timing], peers: &[Option<Timing>]) {
    let (output, mut peers) = (&ours[0].output, peers.iter().flatten().peekable());
    assert!(
        ours.iter().all(|timing| timing.output == *output),
        "the flags change the output of {}",
        name(file)
    );
    assert!(
        peers.peek().is_none() || peers.any(|peer| peer.output == *output),
        "the peers disagree on {}",
        name(file)
    );
}

fn geometric_means<const N: usize>(rows: &[[f64; N]]) -> [f64; N] {
    std::array::from_fn(|column| {
        (rows.iter().map(|row| row[column].ln()).sum::<f64>() / rows.len() as f64).exp()
    })
}

fn heading(columns: &[&str]) {
    println!("| {} |\n|{}", columns.join(" | "), " --- |".repeat(columns.len()));
}

fn name(file: &Path) -> String {
    file.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

fn seconds(timing: &Option<Timing>) -> String {
    timing.as_ref().map_or("-".into(), |timing| format!("{:.3}", timing.seconds))
}

fn times<const N: usize>(ratios: [f64; N]) -> String {
    ratios.map(|ratio| if ratio.is_nan() { "-".into() } else { format!("{ratio:.2}x") }).join(" | ")
}
