"""Make the network's weights from simulated markets. The application never imports this."""
