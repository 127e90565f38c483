//! Loading source files, and the declarations that stand in them.

use super::builtins;
use crate::library;
use crate::load::{self, Declared, Loader, When};
use crate::machine::{Machine, Outcome};
use crate::term::{Atom, Cell, Fault, Record, Terms, atom};

builtins! {
    "consult(+Files)", Unbounded, Det, consult,
        "Loads a file or a list of files, replacing what they defined before. `user` is standard input.";
    ".(+File, +Files)", Unbounded, Det, consult_list, "A list as a goal, `[File, ...]`, consults its files.";
    "cargar(+Files)", Unbounded, Det, consult, "The same as consult/1.";
    "reconsult(+Files)", Unbounded, Det, consult, "The same as consult/1.";
    "ensure_loaded(+Files)", Unbounded, Det, ensure_loaded, "Loads those of Files that are not loaded yet.";
    "use_module(+Files)", Unbounded, Det, ensure_loaded,
        "Loads a module or `library(Name)` once, and imports its predicates and operators.";
    "load_files(+Files, +Options)", Unbounded, Det, load_files,
        "Like consult/1, or with the option `if(not_loaded)` like ensure_loaded/1.";
    "unload_file(+File)", Unbounded, Det, |machine, [file]| load::unload(machine, file).map(|()| true),
        "Takes back the clauses and declarations of a loaded file.";
    "make", Unbounded, Det, make, "Loads again the files that changed since they were loaded.";
    "initialization(0)", Unbounded, Semidet, |machine, [goal]| load::initialization(machine, goal),
        "Runs the goal once its file is loaded.";
    "initialization(0, +When)", Unbounded, Semidet, initialization,
        "Runs the goal `now`, `after_load`, or as the `main` goal of a script, which then exits.";
    "dynamic(+Predicates)", Unbounded, Det, |machine, [names]| declare(machine, names, Declared::Dynamic),
        "Declares that the predicates may change while the program runs.";
    "discontiguous(+Predicates)", Unbounded, Det,
        |machine, [names]| declare(machine, names, Declared::Discontiguous),
        "Declares that the predicates' clauses need not stand together.";
    "multifile(+Predicates)", Unbounded, Det, |machine, [names]| declare(machine, names, Declared::Multifile),
        "Declares that several files may give clauses for the predicates.";
    "encoding(+Name)", Impure, Det, |machine, [name]| machine.atom_argument(name).map(|_| true),
        "Accepted for other systems' sake: a source file's encoding is recognised from its bytes.";
    "style_check(+Change)", Impure, Det, style_check,
        "Turns a warning on or off for the rest of the file: `+singleton`, `-discontiguous`.";
    "expand_term(+Term, -Expanded)", Unbounded, Semidet, expand_term,
        "Applies term_expansion/2, the translation of grammar rules and goal_expansion/2, as loading does.";
    "exists_source(+File)", Impure, Semidet, exists_source, "File or `library(Name)` could be loaded.";
    "source_file(?File:atom)", Impure, Nondet, source_file, "File is the absolute path of a loaded file.";
    "source_location(-File:atom, -Line:int)", Impure, Semidet, source_location,
        "The place of the term being loaded.";
    "prolog_load_context(+Key, -Value:atom)", Impure, Semidet, load_context,
        "While loading: the `source` being loaded, the `file` being read, its `directory`, or the `module`.";
    "$enter_inner_module(+Name, -Module)", Unbounded, Semidet, enter_inner_module,
        "The text goes on in Module, which is Name if it can hold a module within its own.";
    "$leave_inner_module", Unbounded, Det, leave_inner_module, "The text goes on in the module around.";
}

fn consult(machine: &mut Machine, [files]: [Cell; 1]) -> Outcome {
    load::consult(machine, files, When::Always).map(|()| true)
}

fn consult_list(machine: &mut Machine, [file, files]: [Cell; 2]) -> Outcome {
    let list = machine.heap.partial_list([file], files);
    consult(machine, [list])
}

fn ensure_loaded(machine: &mut Machine, [files]: [Cell; 1]) -> Outcome {
    load::consult(machine, files, When::NotLoaded).map(|()| true)
}

fn load_files(machine: &mut Machine, [files, options]: [Cell; 2]) -> Outcome {
    let once =
        |&option: &Cell| machine.heap.matching(option, atom!("if")) == Some([atom!("not_loaded").into()]);
    let when = if machine.list_argument(options)?.iter().any(once) { When::NotLoaded } else { When::Always };
    load::consult(machine, files, when).map(|()| true)
}

fn make(machine: &mut Machine, []: [Cell; 0]) -> Outcome {
    load::make(machine).map(|()| true)
}

fn initialization(machine: &mut Machine, [goal, when]: [Cell; 2]) -> Outcome {
    match &*machine.atom_argument(when)?.text() {
        "now" if machine.state::<Loader>().checks_only => Ok(true),
        "now" => machine.solve_once(goal),
        "after_load" | "program" => load::initialization(machine, goal),
        "main" => {
            machine.state::<Loader>().main = Some(Record::new(&machine.heap, goal));
            Ok(true)
        }
        _ => Err(Fault::Domain("initialization_type", when).into()),
    }
}

fn declare(machine: &mut Machine, predicates: Cell, declared: Declared) -> Outcome {
    let predicates = load::modules::resolve_predicates(machine, predicates)?;
    for functor in library::indicators(&machine.heap, predicates)? {
        load::declare(machine, functor, declared)?;
    }
    Ok(true)
}

fn style_check(machine: &mut Machine, [change]: [Cell; 1]) -> Outcome {
    let signed = |sign| machine.heap.matching(change, sign).map(|[name]| (name, sign == Atom::MINUS));
    let (name, allows) =
        signed(Atom::PLUS).or(signed(Atom::MINUS)).ok_or(Fault::Domain("style_change", change))?;
    let text = machine.atom_argument(name)?.text();
    let style = &mut machine.state::<Loader>().style;
    match &*text {
        "singleton" => style.allows_singletons = allows,
        "discontiguous" => style.allows_scattering = allows,
        // Warnings of other systems, which this one never gives.
        "no_effect" | "var_branches" | "charset" => {}
        _ => return Err(Fault::Domain("style_name", name).into()),
    }
    Ok(true)
}

fn expand_term(machine: &mut Machine, [term, expanded]: [Cell; 2]) -> Outcome {
    let result = load::expand_term(machine, term)?;
    Ok(machine.unify(expanded, result))
}

fn exists_source(machine: &mut Machine, [file]: [Cell; 1]) -> Outcome {
    let built_in =
        machine.heap.matching(file, atom!("library")).and_then(|[path]| library::find(&machine.heap, path));
    Ok(built_in.is_some() || load::locate(machine, file).is_ok())
}

fn source_file(machine: &mut Machine, [file]: [Cell; 1]) -> Outcome {
    let files: Vec<Atom> = machine.state::<Loader>().program.files().collect();
    machine.alternatives([file], files, |machine, [file], name| Ok(machine.unify(file, name.into())))
}

fn source_location(machine: &mut Machine, [file, line]: [Cell; 2]) -> Outcome {
    let Some((_, place)) = machine.state::<Loader>().position() else { return Ok(false) };
    Ok(machine.unify(file, place.file.into()) && machine.unify(line, Cell::int(place.line.into())))
}

fn load_context(machine: &mut Machine, [key, value]: [Cell; 2]) -> Outcome {
    let key = machine.atom_argument(key)?.text();
    let module = load::modules::current_module(machine);
    let loader = machine.state::<Loader>();
    let found = loader.position().and_then(|(owner, place)| match &*key {
        "source" => Some(owner),
        "file" => Some(place.file),
        "directory" => loader.folder().map(|folder| Atom::new(&folder.to_string_lossy())),
        "module" => Some(module),
        _ => None,
    });
    Ok(found.is_some_and(|found| machine.unify(value, found.into())))
}

fn enter_inner_module(machine: &mut Machine, [name, module]: [Cell; 2]) -> Outcome {
    let entered = load::modules::enter_inner_module(machine, machine.atom_argument(name)?);
    Ok(machine.unify(module, entered.into()))
}

fn leave_inner_module(machine: &mut Machine, []: [Cell; 0]) -> Outcome {
    load::modules::leave_inner_module(machine);
    Ok(true)
}
