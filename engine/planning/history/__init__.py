"""The history that a model may see: its window, its odd periods and its cleaning."""
