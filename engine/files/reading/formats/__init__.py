"""First stage: from the bytes of a file to sheets of raw cells."""
