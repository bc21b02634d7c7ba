"""Third stage: what each column of the list means, and the sales that follow."""
