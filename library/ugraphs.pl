:- module(ugraphs,
          [ vertices_edges_to_ugraph/3, vertices/2, edges/2, add_vertices/3, del_vertices/3, add_edges/3,
            del_edges/3, neighbours/3, neighbors/3, transpose_ugraph/2, complement/2, compose/3,
            ugraph_union/3, reachable/3, transitive_closure/2, top_sort/2
          ]).

% A directed graph is a list of Vertex-Neighbours in the order of its vertices. Neighbours is an ordered
% set, and an edge is From-To.

%!  vertices_edges_to_ugraph(+Vertices, +Edges, -Graph) is det.
%   Graph has Vertices, Edges, and the vertices that those join.
vertices_edges_to_ugraph(Vertices, Edges, Graph) :-
    sort(Edges, Sorted),
    pairs_keys_values(Sorted, Sources, Targets),
    append([Vertices, Sources, Targets], Mentioned),
    sort(Mentioned, All),
    group_pairs_by_key(Sorted, Groups),
    ugraph_fill(All, Groups, Graph).

ugraph_fill([], _, []).
ugraph_fill([Vertex|Vertices], Groups, [Vertex-Neighbours|Graph]) :-
    (   Groups = [Source-Targets|Rest],
        Source == Vertex
    ->  Neighbours = Targets,
        ugraph_fill(Vertices, Rest, Graph)
    ;   Neighbours = [],
        ugraph_fill(Vertices, Groups, Graph)
    ).

%!  vertices(+Graph, -Vertices) is det.
%   The vertices in order.
vertices(Graph, Vertices) :-
    pairs_keys(Graph, Vertices).

%!  edges(+Graph, -Edges) is det.
%   The edges in order.
edges([], []).
edges([Vertex-Neighbours|Graph], Edges) :-
    ugraph_fan(Neighbours, Vertex, Edges, Rest),
    edges(Graph, Rest).

ugraph_fan([], _, Edges, Edges).
ugraph_fan([To|Neighbours], From, [From-To|Edges], Rest) :-
    ugraph_fan(Neighbours, From, Edges, Rest).

%!  add_vertices(+Graph0, +Vertices, -Graph) is det.
%   Graph is Graph0 with Vertices.
add_vertices(Graph0, Vertices, Graph) :-
    vertices_edges_to_ugraph(Vertices, [], Added),
    ugraph_union(Graph0, Added, Graph).

%!  del_vertices(+Graph0, +Vertices, -Graph) is det.
%   Graph is Graph0 without Vertices and their edges.
del_vertices(Graph0, Vertices, Graph) :-
    sort(Vertices, Unwanted),
    findall(Vertex-Kept,
            (   member(Vertex-Neighbours, Graph0),
                \+ ord_memberchk(Vertex, Unwanted),
                ord_subtract(Neighbours, Unwanted, Kept)
            ),
            Graph).

%!  add_edges(+Graph0, +Edges, -Graph) is det.
%   Graph is Graph0 with Edges.
add_edges(Graph0, Edges, Graph) :-
    vertices_edges_to_ugraph([], Edges, Added),
    ugraph_union(Graph0, Added, Graph).

%!  del_edges(+Graph0, +Edges, -Graph) is det.
%   Graph is Graph0 without Edges.
del_edges(Graph0, Edges, Graph) :-
    sort(Edges, Unwanted),
    edges(Graph0, Old),
    ord_subtract(Old, Unwanted, Kept),
    ugraph_with_edges(Graph0, Kept, Graph).

ugraph_with_edges(Graph0, Edges, Graph) :-
    vertices(Graph0, Vertices),
    vertices_edges_to_ugraph(Vertices, Edges, Graph).

%!  neighbours(+Vertex, +Graph, -Neighbours) is semidet.
%   An edge leads from Vertex to each of Neighbours.
neighbours(Vertex, [First-Targets|Graph], Neighbours) :-
    (   Vertex == First
    ->  Neighbours = Targets
    ;   neighbours(Vertex, Graph, Neighbours)
    ).

%!  neighbors(+Vertex, +Graph, -Neighbours) is semidet.
%   The same as neighbours/3.
neighbors(Vertex, Graph, Neighbours) :-
    neighbours(Vertex, Graph, Neighbours).

%!  transpose_ugraph(+Graph, -Transposed) is det.
%   Transposed has each edge the other way round.
transpose_ugraph(Graph, Transposed) :-
    edges(Graph, Edges),
    transpose_pairs(Edges, Reversed),
    ugraph_with_edges(Graph, Reversed, Transposed).

%!  complement(+Graph, -Complement) is det.
%   Complement joins the different vertices that Graph does not.
complement(Graph, Complement) :-
    vertices(Graph, Vertices),
    findall(Vertex-Others,
            (   member(Vertex-Neighbours, Graph),
                ord_add_element(Neighbours, Vertex, Joined),
                ord_subtract(Vertices, Joined, Others)
            ),
            Complement).

%!  compose(+First, +Second, -Graph) is det.
%   An edge of Graph is an edge of First followed by one of Second.
compose(First, Second, Graph) :-
    findall(From-To,
            (   member(From-Middles, First),
                member(Middle, Middles),
                neighbours(Middle, Second, Targets),
                member(To, Targets)
            ),
            Edges),
    append(First, Second, Both),
    ugraph_with_edges(Both, Edges, Graph).

%!  ugraph_union(+Left, +Right, -Graph) is det.
%   Graph has the vertices and edges of both.
ugraph_union(Left, Right, Graph) :-
    append(Left, Right, Both),
    edges(Both, Edges),
    ugraph_with_edges(Both, Edges, Graph).

%!  reachable(+Vertex, +Graph, -Vertices) is semidet.
%   Vertices is the ordered set of Vertex and all that paths from it reach.
reachable(Vertex, Graph, Vertices) :-
    ord_list_to_assoc(Graph, Index),
    ugraph_reach([Vertex], Index, Vertices).

ugraph_reach(Starts, Index, Vertices) :-
    empty_assoc(None),
    ugraph_visit(Starts, Index, None, Seen),
    assoc_to_keys(Seen, Vertices).

ugraph_visit([], _, Seen, Seen).
ugraph_visit([Vertex|Pending], Index, Seen0, Seen) :-
    (   get_assoc(Vertex, Seen0, _)
    ->  ugraph_visit(Pending, Index, Seen0, Seen)
    ;   get_assoc(Vertex, Index, Neighbours),
        put_assoc(Vertex, Seen0, true, Seen1),
        append(Neighbours, Pending, Next),
        ugraph_visit(Next, Index, Seen1, Seen)
    ).

%!  transitive_closure(+Graph, -Closure) is det.
%   Closure has an edge wherever Graph has a path.
transitive_closure(Graph, Closure) :-
    ord_list_to_assoc(Graph, Index),
    findall(Vertex-Reached,
            (   member(Vertex-Neighbours, Graph),
                ugraph_reach(Neighbours, Index, Reached)
            ),
            Closure).

%!  top_sort(+Graph, -Vertices) is semidet.
%   Every edge leads to a later one of Vertices. Fails if Graph has a cycle.
top_sort(Graph, Vertices) :-
    transpose_ugraph(Graph, Incoming),
    findall(Vertex-Count, (member(Vertex-Sources, Incoming), length(Sources, Count)), Counts),
    findall(Vertex, member(Vertex-0, Counts), Ready),
    ord_list_to_assoc(Counts, Waiting),
    ord_list_to_assoc(Graph, Index),
    ugraph_order(Ready, Index, Waiting, Vertices),
    same_length(Graph, Vertices).

ugraph_order([], _, _, []).
ugraph_order([Vertex|Ready0], Index, Waiting0, [Vertex|Vertices]) :-
    get_assoc(Vertex, Index, Neighbours),
    ugraph_release(Neighbours, Waiting0, Waiting, Ready0, Ready),
    ugraph_order(Ready, Index, Waiting, Vertices).

ugraph_release([], Waiting, Waiting, Ready, Ready).
ugraph_release([Vertex|Vertices], Waiting0, Waiting, Ready0, Ready) :-
    get_assoc(Vertex, Waiting0, Count0, Waiting1, Count),
    Count is Count0 - 1,
    (   Count =:= 0
    ->  ugraph_release(Vertices, Waiting1, Waiting, [Vertex|Ready0], Ready)
    ;   ugraph_release(Vertices, Waiting1, Waiting, Ready0, Ready)
    ).
