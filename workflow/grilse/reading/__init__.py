"""From the files that biologists keep to tables. Each cell is used, named as unused, or refused."""
