"""Lets a task compute a chunk of its input for itself.

Dask keeps a chunk until its last user has run. Where that user must wait for chunks far away, all the input would
pile up in memory.
"""

from collections.abc import Hashable
from typing import Any

import dask.array as da
from dask._task_spec import Alias, Task, TaskRef, convert_legacy_graph, execute_graph
from dask.core import flatten, toposort

# Tasks whose results are small and costly, such as an earlier filter's states, have this in their names.
KEPT = "-of-gyre-"
# A task that more chunks need, such as a mean, is left in the graph and computed once.
_MOST_USERS = 4


class Reader:
    """The tasks behind one chunk. It is called with the results that they need from the graph."""

    def __init__(self, key: Hashable) -> None:
        self.key = key
        self.tasks: dict[Hashable, Any] = {}
        self.needs: list[Hashable] = []
        self.layers: set[str] = set()  # Where those lie.

    def task(self) -> Task:
        """To stand as an argument of another."""
        return Task(None, self, *map(TaskRef, self.needs))

    def __call__(self, *results: Any) -> Any:
        return execute_graph(self.tasks, dict(zip(self.needs, results, strict=True)), keys={self.key})[self.key]


def readers_of(x: da.Array) -> dict[Hashable, Reader]:
    """One for each chunk's key."""
    readers = {key: Reader(key) for key in flatten(x.__dask_keys__())}
    graph = convert_legacy_graph(dict(x.dask))
    layer_of = {key: name for name, layer in x.dask.layers.items() for key in layer.get_output_keys()}
    # Only the scheduler can run a cluster's shuffle, or heed an annotation.
    fixed = {
        name
        for name, layer in x.dask.layers.items()
        if layer.annotations or type(layer).__module__.startswith("distributed")
    }
    users = {key: {key} for key in readers}
    outside = {key for task in graph.values() for key in task.dependencies} | readers.keys()
    outside -= graph.keys()
    order = toposort(graph, dependencies={key: task.dependencies - outside for key, task in graph.items()})
    for key in (*reversed(order), *outside):
        own, task = users.pop(key, set()), graph.get(key)
        # Data, and an alias of itself, which stands for a future, are in memory already.
        is_work = isinstance(task, Task | Alias) and key not in task.dependencies
        if is_work and len(own) <= _MOST_USERS and layer_of.get(key) not in fixed and KEPT not in str(key):
            for user in own:
                readers[user].tasks[key] = task
            for dependency in graph[key].dependencies:
                users.setdefault(dependency, set()).update(own)
        else:
            for user in own:
                readers[user].needs.append(key)
                if key in layer_of:
                    readers[user].layers.add(layer_of[key])
    return readers
