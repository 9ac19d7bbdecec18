"""What a review says of each well: its advice, its reason and its hydrographs."""
