"""What note-taking programs save, besides Markdown."""
