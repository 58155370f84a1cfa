"""A binary min-heap in a fixed array of HEAP_ENTRY. Entry 0 holds the size."""

from railslot.compiled import inline, routine
from railslot.network.kernels.state import Record, Records


@inline
def size(heap: Records) -> int:
    count: int = heap[0].member
    return count


@inline
def clear(heap: Records) -> None:
    heap[0].member = 0


@inline
def _precedes(entry: Record, key: float, member: int) -> bool:
    return bool(entry.key < key or (entry.key == key and entry.member < member))


@inline
def _put(heap: Records, slot: int, key: float, member: int) -> None:
    heap[slot].key = key
    heap[slot].member = member


@routine
def push(heap: Records, key: float, member: int) -> None:
    heap[0].member += 1
    slot = size(heap)
    while slot > 1 and not _precedes(heap[slot >> 1], key, member):
        _put(heap, slot, heap[slot >> 1].key, heap[slot >> 1].member)
        slot >>= 1
    _put(heap, slot, key, member)


@routine
def pop(heap: Records) -> int:
    """Remove and return the member with the least key; among equal keys, the least member."""
    least: int = heap[1].member
    key, member = heap[size(heap)].key, heap[size(heap)].member
    heap[0].member -= 1
    slot, child = 1, 2
    while child <= size(heap):
        if child < size(heap) and _precedes(heap[child + 1], heap[child].key, heap[child].member):
            child += 1
        if not _precedes(heap[child], key, member):
            break
        _put(heap, slot, heap[child].key, heap[child].member)
        slot, child = child, 2 * child
    _put(heap, slot, key, member)
    return least
