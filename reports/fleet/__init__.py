"""The fleet plan for people and for programs."""
