"""Questions answered by forecasting many times: comparison, sensitivity, replay and ranking."""
