"""The work behind a request, and the queue that runs the long kinds."""
