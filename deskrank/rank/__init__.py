"""The default ranking: retrievers fill one table of features, and one linear scorer reads it."""
