"""How results are shown: as `figures`, as written `findings`, in HTML `reports`, and `live`."""

from railslot.released import keep_released_names

keep_released_names(__name__)
