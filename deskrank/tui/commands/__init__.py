"""What the keys, the buttons and the palette do: one class for each subject."""
