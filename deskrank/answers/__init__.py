"""What a search gives back: summaries, composed pages, trees, and distances between lists."""
