% The prelude: predicates that every engine starts with. Whatever can wait belongs in library/.
