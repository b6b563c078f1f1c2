"""The physics: the automaton, its states in space, and their states in time."""
