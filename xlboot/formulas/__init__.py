"""Excel's language over numpy arrays: its syntax, its values, one compiler and one library.

Import the modules on first use: a spreadsheet that waits for xlboot's functions needs only `cells`.
"""
