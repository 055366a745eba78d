"""Each format of file as a grid of cells. Nothing here knows what a table means."""
