"""Mating, survival, crossover and mutation. They know nothing of algorithms, problems or files."""
