"""What is kept on the disk: the store and the generations."""
