% Which strings of thirteen tokens are expressions? A generator, then a parser in grammar rules.
main :- findall(S, sentence(13, S), All), length(All, N), All = [First|_], write(N-First), nl.

sentence(Length, Tokens) :- length(Tokens, Length), tokens(Tokens), phrase(sum, Tokens).

tokens([]).
tokens([Token|Tokens]) :- token(Token), tokens(Tokens).

token(x).  token(plus).  token(open).  token(close).

sum --> term, more.

more --> [plus], term, more.
more --> [].

term --> [x].
term --> [open], sum, [close].
