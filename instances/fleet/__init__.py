"""Fleet cases and plans from users' tables."""
