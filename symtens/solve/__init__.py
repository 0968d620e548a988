"""Finding the invariants: orbits, blocks, float nullspaces, and the exact proof."""
