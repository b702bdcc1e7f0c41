"""The parts of the report, as plain text and images. Only the template writes HTML, and it escapes everything."""
