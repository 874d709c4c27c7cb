"""What every kernel runs on: compilation, threads and progress. Knows no graph."""
