"""Analysis: questions asked of finished results."""
