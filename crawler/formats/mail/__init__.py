"""Reads messages, mailboxes and saved MIME pages."""
