"""The figures. Each is described once as a chart, which is painted into a PNG file or drawn on a user's Axes."""
