"""The HTTP layer: the routes, their OpenAPI description, and who is let in."""
