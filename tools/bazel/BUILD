# Holds rules only.
