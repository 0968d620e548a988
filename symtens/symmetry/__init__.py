"""From tensors to their groups: stabilisers, classes, structural tensors, identification."""
