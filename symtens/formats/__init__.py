"""Results as text, LaTeX, JSON and code, and readers of users' files."""
