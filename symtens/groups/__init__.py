"""Matrix groups: how they are built, named, compared and described to the solvers."""
