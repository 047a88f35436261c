"""What the browser is sent to draw: the curve, overlays, sheets and the offline page."""
