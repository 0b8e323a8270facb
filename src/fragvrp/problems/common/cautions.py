"""Sentences on where the problem that is solved may not be the one that the user meant."""

from collections.abc import Iterator, Sequence

from fragvrp.model.route import Route
from fragvrp.problems.common.checking import vehicles_used
from fragvrp.problems.common.instance import Instance


def beyond_the_files_fleet(instance: Instance, routes: Sequence[Route]) -> Iterator[str]:
    stated, used = instance.file_vehicles, vehicles_used(routes)
    if stated is not None and used > stated:
        yield (
            f"The solution uses {used} vehicles, but the file states {stated}. To keep to that, "
            f"pass --max-vehicles file, or max_vehicles={stated} in Python."
        )
