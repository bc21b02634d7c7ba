"""One file for each model; `registry` names them."""
