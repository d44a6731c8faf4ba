"""Statistical population reconstruction from age-at-harvest data (Broms 2007)."""
