:- module(filesex,
          [ absolute_file_name/3, directory_file_path/3, make_directory_path/1, copy_file/2,
            tmp_file_stream/3, stream_position_data/3, copy_stream_data/2, expand_file_search_path/2,
            '$search_paths'/2
          ]).

%!  absolute_file_name(+File, -Absolute, +Options) is semidet.
%   The first path that fits extensions(List), file_type(Type), relative_to(Path) and access(Mode).
%   If there is none it raises, or fails with file_errors(fail).
absolute_file_name(File, Absolute, Options) :-
    (   filesex_candidate(File, Options, Path),
        forall(member(access(Mode), Options), access_file(Path, Mode)),
        ( memberchk(file_type(directory), Options) -> exists_directory(Path) ; true )
    ->  absolute_file_name(Path, Absolute)
    ;   \+ memberchk(file_errors(fail), Options),
        throw(error(existence_error(source_sink, File), _))
    ).

filesex_candidate(Specification, Options, Path) :-
    expand_file_search_path(Specification, File),
    (   memberchk(relative_to(Base), Options)
    ->  ( exists_directory(Base) -> Directory = Base ; file_directory_name(Base, Directory) ),
        directory_file_path(Directory, File, Stem)
    ;   Stem = File
    ),
    (   memberchk(extensions(Extensions), Options)
    ->  true
    ;   ( memberchk(file_type(prolog), Options) ; memberchk(file_type(source), Options) )
    ->  Extensions = [pl, pro, '']
    ;   Extensions = ['']
    ),
    member(Extension, Extensions),
    file_name_extension(Stem, Extension, Path).

%!  expand_file_search_path(+Specification, -Path) is nondet.
%   Path is a file's name, or for Alias(Name) that name in each folder that the program's
%   file_search_path(Alias, Folder) gives.
expand_file_search_path(Specification, Path) :-
    filesex_expand(Specification, [], Path).

'$search_paths'(Specification, Paths) :-
    findall(Path, expand_file_search_path(Specification, Path), Paths).

% A folder may be given by an alias too, but not by one that is being expanded.
filesex_expand(Specification, Aliases, Path) :-
    must_be(nonvar, Specification),
    (   Specification = Start/Name
    ->  filesex_expand(Start, Aliases, Folder),
        directory_file_path(Folder, Name, Path)
    ;   Specification =.. [Alias, Inner]
    ->  \+ memberchk(Alias, Aliases),
        (   '$call_hook'(file_search_path(Alias, Place))
        ;   Alias == library,
            '$call_hook'(library_directory(Place))
        ),
        filesex_expand(Place, [Alias|Aliases], Folder),
        filesex_expand(Inner, Aliases, Name),
        directory_file_path(Folder, Name, Path)
    ;   Path = Specification
    ).

%!  directory_file_path(?Directory, ?File, ?Path) is det.
%   Path is File within Directory. Either Path or both of the others must be bound.
directory_file_path(Directory, File, Path) :-
    (   nonvar(Path),
        ( var(Directory) ; var(File) )
    ->  file_directory_name(Path, Directory),
        file_base_name(Path, File)
    ;   is_absolute_file_name(File)
    ->  Path = File
    ;   sub_atom(Directory, _, _, 0, /)
    ->  atom_concat(Directory, File, Path)
    ;   atomic_list_concat([Directory, /, File], Path)
    ).

%!  make_directory_path(+Directory) is det.
%   Creates Directory and any that are missing above it.
make_directory_path(Directory) :-
    (   exists_directory(Directory)
    ->  true
    ;   file_directory_name(Directory, Parent),
        make_directory_path(Parent),
        make_directory(Directory)
    ).

%!  copy_file(+From, +To) is det.
%   Makes the file To a copy of the file From.
copy_file(From, To) :-
    read_file_to_string(From, Bytes, [encoding(octet)]),
    setup_call_cleanup(open(To, write, Stream, [encoding(octet)]), write(Stream, Bytes), close(Stream)).

%!  tmp_file_stream(+Encoding, -File, -Stream) is det.
%   Stream writes a new File in the temporary directory. Encoding may also be `binary`.
tmp_file_stream(Encoding, File, Stream) :-
    tmp_file(stream, File),
    ( Encoding == binary -> Option = type(binary) ; Option = encoding(Encoding) ),
    open(File, write, Stream, [Option]).

%!  copy_stream_data(+From, +To) is det.
%   Writes all that is left of the stream From on the stream To.
copy_stream_data(From, To) :-
    read_string(From, _, Text),
    write(To, Text).

%!  stream_position_data(?Field, +Position, -Value) is nondet.
%   Value is the char_count, line_count, line_position or byte_count of a stream position.
stream_position_data(char_count, '$stream_position'(Count, _, _, _), Count).
stream_position_data(line_count, '$stream_position'(_, Line, _, _), Line).
stream_position_data(line_position, '$stream_position'(_, _, Column, _), Column).
stream_position_data(byte_count, '$stream_position'(_, _, _, Count), Count).
