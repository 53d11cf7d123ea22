"""The typed graph of objects, and the rates at which its links pass authority."""
