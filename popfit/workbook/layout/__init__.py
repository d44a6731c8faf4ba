"""How pages, charts and blank forms are laid out on a tab."""
