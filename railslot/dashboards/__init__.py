"""How results are shown: as `figures`, as written `findings`, in HTML `reports`, and `live`.

All of these are made of the blocks in `page` and `tables`.
"""

from railslot.released import keep_released_names

keep_released_names(__name__)
