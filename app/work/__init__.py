"""What the app keeps in its folder, and the jobs that it runs there. Nothing here knows of the web."""
