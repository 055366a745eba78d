"""Life distributions and their statistics. Numbers in, numbers out."""

__all__: list[str] = []
