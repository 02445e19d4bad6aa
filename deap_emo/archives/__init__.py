"""Archives of good solutions. They know nothing of algorithms, problems or files."""
