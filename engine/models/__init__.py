"""One file or package for each model, with its own options and outputs; `registry` names them."""
