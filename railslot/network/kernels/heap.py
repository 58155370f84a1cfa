"""A binary min-heap in a fixed array of HEAP_ENTRY. Entry 0 holds the size."""

from railslot.compiled import inline, routine
from railslot.network.kernels.state import Record, Records


@inline
def size(heap: Records) -> int:
    count: int = heap[0].item
    return count


@inline
def clear(heap: Records) -> None:
    heap[0].item = 0


@inline
def _precedes(entry: Record, key: float, item: int) -> bool:
    return bool(entry.key < key or (entry.key == key and entry.item < item))


@inline
def _put(heap: Records, slot: int, key: float, item: int) -> None:
    heap[slot].key = key
    heap[slot].item = item


@routine
def push(heap: Records, key: float, item: int) -> None:
    heap[0].item += 1
    slot = size(heap)
    while slot > 1 and not _precedes(heap[slot >> 1], key, item):
        _put(heap, slot, heap[slot >> 1].key, heap[slot >> 1].item)
        slot >>= 1
    _put(heap, slot, key, item)


@routine
def pop(heap: Records) -> int:
    """Remove and return the item with the least key; among equal keys, the least item."""
    least: int = heap[1].item
    key, item = heap[size(heap)].key, heap[size(heap)].item
    heap[0].item -= 1
    slot, child = 1, 2
    while child <= size(heap):
        if child < size(heap) and _precedes(heap[child + 1], heap[child].key, heap[child].item):
            child += 1
        if not _precedes(heap[child], key, item):
            break
        _put(heap, slot, heap[child].key, heap[child].item)
        slot, child = child, 2 * child
    _put(heap, slot, key, item)
    return least
