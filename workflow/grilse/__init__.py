"""What drives sea age at maturity in a salmon river, and what fishing will do to it."""

__version__ = "0.1.0"
