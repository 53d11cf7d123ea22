"""Trees of objects that connect the words of a query. `find.find_trees` is the way in."""
