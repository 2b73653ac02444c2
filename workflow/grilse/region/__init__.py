"""Many rivers together: their results side by side, and the trends that they share."""
