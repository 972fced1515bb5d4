"""The figures of Chatterjee, Wong and Lok (arXiv:0903.2820), computed afresh."""
