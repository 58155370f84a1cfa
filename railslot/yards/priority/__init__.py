"""Priority-based classification (Arcot 2007, section 2.3): the hump sequence, the cars to rehump
and the track of each block, with the feedback loop that joins the three.
"""
