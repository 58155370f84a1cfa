"""Reading tables and settings however they were saved, and writing folders whole.

Nothing here knows about railways.
"""
