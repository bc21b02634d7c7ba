"""One file for each estimator; `registry` names them."""
