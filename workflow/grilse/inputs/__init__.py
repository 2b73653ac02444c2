"""What the tables say: their checks, the life history, and the analyses that they support."""
