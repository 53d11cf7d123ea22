"""Messages, mailboxes and saved MIME pages."""
