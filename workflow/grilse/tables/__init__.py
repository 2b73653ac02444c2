"""What the stages hand one another: the tables, their words and columns, and their files."""
