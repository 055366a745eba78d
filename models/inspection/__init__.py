"""Delay-time inspection policies, and programmes of them."""
