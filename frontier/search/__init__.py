"""At most so many holdings, none below a size: a branch and bound over the engine's frontiers."""
