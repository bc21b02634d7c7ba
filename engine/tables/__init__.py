"""The cells as edited, their check, and periods and numbers as people write them."""
