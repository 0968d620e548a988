"""Tensor spaces: their notation, their coordinates, the group action, and single tensors."""
