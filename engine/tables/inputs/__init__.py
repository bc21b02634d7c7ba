"""One file for each input table: its columns, key, hints, reader and writer. `registry` lists them."""
