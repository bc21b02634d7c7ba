"""The curve protocol, and one file for each estimator; `registry` names them."""
