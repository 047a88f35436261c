"""The server side: settings, storage, payloads for the page, jobs, and the HTTP API."""
