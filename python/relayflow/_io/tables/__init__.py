"""Channels from tables: text files, workbooks and DataFrames."""
