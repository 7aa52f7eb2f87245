"""One symbol's state, and the shapes in which a rulebook gives its rules. It matches nothing."""
