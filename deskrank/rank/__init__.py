"""The default ranking. Retrievers find candidates, features describe them, and one scorer orders them."""
