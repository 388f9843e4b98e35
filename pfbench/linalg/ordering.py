"""Minimum-degree ordering, by carrying the elimination out on the graph.

Eliminating a node joins its neighbours into a clique. Power networks are so sparse that storing
those cliques edge by edge is cheap, and it gives the pattern of the factors with no further work:
a node's neighbours when it is eliminated are its column of L.
"""

import numpy as np

from pfbench.arrays import Indices
from pfbench.linalg.compiled import inner_allocating

_SPARE = 2  # room to grow at the end of each neighbour list


@inner_allocating
def minimum_degree(indptr: Indices, indices: Indices) -> tuple[Indices, Indices, Indices]:
    """Return (order, starts, later).

    `order[k]` is the k-th node to be eliminated, and `later[starts[k]:starts[k + 1]]` are its
    neighbours at that moment, unsorted and under their original numbers.
    """
    n = len(indptr) - 1
    none = np.uint32(n)

    # Neighbour lists share one pool. A list that outgrows its room moves to the pool's end.
    pool = np.empty(3 * len(indices) + 2 * _SPARE * n, np.uint32)
    first, room, degree = np.empty(n, np.uint32), np.empty(n, np.uint32), np.empty(n, np.uint32)
    # Nodes of equal degree form a doubly linked list. Node n stands for "no node".
    head = np.full(n + 1, none)
    after, before = np.full(n + 1, none), np.full(n + 1, none)
    used = 0
    for node in range(n - 1, -1, -1):
        count = 0
        for e in range(indptr[node], indptr[node + 1]):
            if indices[e] != node:
                pool[used + count] = indices[e]
                count += 1
        first[node], degree[node], room[node] = used, count, count + _SPARE
        used += count + _SPARE
        after[node], before[head[count]], head[count] = head[count], node, node

    order, starts = np.empty(n, np.uint32), np.zeros(n + 1, np.uint32)
    later = np.empty(2 * len(indices), np.uint32)
    mark = np.full(n, none)
    clique = np.empty(n + 1, np.uint32)
    done = least = 0
    while done < n:
        while head[least] == none:
            least += 1
        pivot = head[least]
        head[least], before[after[pivot]] = after[pivot], none
        size = least + 1
        mark[pivot] = pivot
        for e in range(first[pivot], first[pivot] + least):
            mark[pool[e]] = pivot

        # Strip the clique from its members' lists. A member with nothing left adds no fill, so it
        # is eliminated along with the pivot: those go to the clique's front, the rest to its back.
        clique[0] = pivot
        leaving, staying = 1, size
        for e in range(first[pivot], first[pivot] + least):
            member = pool[e]
            if before[member] == none:
                head[degree[member]] = after[member]
            else:
                after[before[member]] = after[member]
            before[after[member]] = before[member]
            kept = np.int64(first[member])
            for f in range(first[member], first[member] + degree[member]):
                pool[kept] = pool[f]
                kept += mark[pool[f]] != pivot
            degree[member] = kept - first[member]
            if degree[member] == 0:
                clique[leaving] = member
                leaving += 1
            else:
                staying -= 1
                clique[staying] = member

        written = np.int64(starts[done])
        if written + leaving * size > len(later):
            later = _grown(later, written + leaving * size)
        for k in range(leaving):
            order[done] = clique[k]
            for m in range(k + 1, size):
                later[written] = clique[m]
                written += 1
            done += 1
            starts[done] = written

        for k in range(leaving, size):
            member = clique[k]
            count = degree[member] + size - leaving - 1
            if count > room[member]:
                if used + 2 * count > len(pool):
                    pool = _grown(pool, used + 2 * count)
                for f in range(degree[member]):
                    pool[used + f] = pool[first[member] + f]
                first[member], room[member] = used, 2 * count
                used += 2 * count
            end = np.int64(first[member] + degree[member])
            for m in range(leaving, size):
                if m != k:
                    pool[end] = clique[m]
                    end += 1
            degree[member] = count
            after[member], before[member] = head[count], none
            before[head[count]] = member
            head[count] = member
            least = min(least, count)
    return order, starts, later


@inner_allocating
def postordered(
    order: Indices, starts: Indices, later: Indices
) -> tuple[Indices, Indices, Indices]:
    """Reorder the elimination so that each subtree is contiguous, and its columns stay in cache."""
    n = len(order)
    rank, parent = np.empty(n, np.uint32), np.empty(n, np.uint32)
    sizes, end = np.full(n + 1, np.uint32(1)), np.empty(n + 1, np.uint32)
    for k in range(n):
        rank[order[k]] = k
    for k in range(n):
        least = np.uint32(n)
        for p in range(starts[k], starts[k + 1]):
            least = min(least, rank[later[p]])
        parent[k] = least
        sizes[least] += sizes[k]
    end[n] = n
    for k in range(n - 1, -1, -1):
        end[k] = end[parent[k]] - 1
        end[parent[k]] -= sizes[k]
        rank[end[k]] = k
    new_order, new_starts = np.empty(n, np.uint32), np.zeros(n + 1, np.uint32)
    new_later, at = np.empty(starts[n], np.uint32), 0
    for i in range(n):
        k = rank[i]
        for p in range(starts[k], starts[k + 1]):
            new_later[at] = later[p]
            at += 1
        new_order[i], new_starts[i + 1] = order[k], at
    return new_order, new_starts, new_later


@inner_allocating
def _grown(array: Indices, needed: int | np.int64) -> Indices:
    larger = np.empty(2 * needed, np.uint32)
    for k in range(len(array)):
        larger[k] = array[k]
    return larger
