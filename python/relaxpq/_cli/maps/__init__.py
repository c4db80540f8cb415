"""What the commands write as maps."""
