"""What cleaning did to a corpus: its page, figures and log."""
