"""A program written against the first release. It writes into the current folder."""

import contextlib
import dataclasses
import io
import json
import pickle
from pathlib import Path

import fragvrp
from fragvrp import PDPTW, TDDRP, VRPTW, InputError, Instance, Result, Route, RuleViolation

assert fragvrp.errors.InputError is InputError
assert fragvrp.result.Result is Result
assert fragvrp.settings.Settings is fragvrp.Settings

from fragvrp import stages  # noqa: E402
from fragvrp.cli import main  # noqa: E402
from fragvrp.errors import SolverError, Stopped, TooLarge  # noqa: E402
from fragvrp.result import FORMAT, STATUSES  # noqa: E402
from fragvrp.settings import SOLVERS, VARIANTS, Parameters, Settings  # noqa: E402

ROOT = Path(__file__).resolve().parents[2]
TOY, SOLOMON = ROOT / "instances/toy.txt", ROOT / "tests/samples/solomon.txt"


def raises(kind, call, *arguments, **keywords):
    try:
        call(*arguments, **keywords)
    except kind:
        return True
    return False


def command(*arguments):
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        status = main([str(argument) for argument in arguments])
    return status, printed.getvalue().splitlines()


# Reading, solving and checking.
toy = fragvrp.read(TOY)
assert isinstance(toy, Instance) and (toy.problem, toy.requests) == ("pdptw", 3)
lines = []
result = fragvrp.solve(toy, Settings("DFC", "highs", 60), threads=1, progress=lines.append)
assert (result.status, result.reason, result.vehicles) == ("optimal", None, 1) and lines
assert result.routes == (Route((0, 1, 4, 2, 3, 5, 6, 0)),)
assert round(fragvrp.check(toy, result.routes), 2) == round(result.cost_bound, 2) == 166.74
assert (result.settings["variant"], result.provenance["solver"]) == ("DFC", "highs")
assert result.statistics["root_bound"] <= result.cost + 1e-6
assert raises(RuleViolation, fragvrp.check, toy, [[0, 1, 4, 0]])
assert raises(InputError, fragvrp.solve, toy, variant="none")
assert raises(InputError, fragvrp.read, "absent.txt")
assert pickle.loads(pickle.dumps((toy, result)))[1] == result
assert fragvrp.solve(fragvrp.read(SOLOMON, customers=3, rounding="round")).cost == 52

# Instances from arrays.
corners = [(0, 0), (0, 3), (4, 3), (2, 3), (4, 0)]
parcels = PDPTW(coordinates=corners, load=[0, 6, 5, -6, -5], capacity=10, service=2)
assert fragvrp.solve(pickle.loads(pickle.dumps(parcels))).cost == 14
shops = VRPTW(travel=[[0, 4, 6], [4, 0, 3], [7, 3, 0]], load=[0, 4, 4], ids=[0, 101, 102])
assert fragvrp.solve(shops).routes[0].stops == (0, 102, 101, 0)
village = TDDRP(coordinates=corners[:3], weight=[0, 3, 1], truck_rate=8, drone_rate=2)
assert fragvrp.solve(village).routes[0].flights

# Records.
result.write("toy.json")
assert Result.read("toy.json") == Result.from_json(result.to_json()) == result
by_position = Result("a", "vrptw", "unknown", None, None, None, 1, 2.0, 3.0, None, {}, {}, {}, {})
assert by_position == dataclasses.replace(Result.from_json(by_position.to_json()), extra={})
assert json.loads(Path("toy.json").read_text())["format"] == FORMAT == 1

# The other modules.
assert STATUSES == ("optimal", "feasible", "infeasible", "unknown")
assert "hybrid" in VARIANTS and "auto" in SOLVERS
assert issubclass(SolverError, Stopped) and issubclass(TooLarge, Stopped)
settings = Settings.of({"variant": "DFC", "solver": "highs", "psi": 5, "cut_sizes": [3]})
assert settings.over(Parameters(1, 1, 1, (1,), 1, 1, 1)).psi == 5
assert stages.stage_key("solve_root", settings) != stages.stage_key("solve_network", settings)
stages.solve_root(TOY, settings, "root.npz")
stages.leverage(TOY, settings, "root.npz", "leveraged.npz")
stages.absorb_nodes(TOY, settings, "leveraged.npz", "absorbed.npz")
stages.solve_network(TOY, settings, "absorbed.npz", "staged.json")
assert round(Result.read("staged.json").cost, 2) == 166.74

# The command line.
status, printed = command(
    *("solve", SOLOMON, "--customers", 3, "--rounding", "round", "--variant", "DF"),
    *("--solver", "highs", "--time-limit", 60, "--memory-limit", 8, "--threads", 1),
    *("--output", "a.json", "--solution", "a.sol", "--plot", "a.svg", "--quiet"),
)
assert status == 0
assert printed[:4] == [
    "instance  solomon (VRPTW)",
    "status    optimal",
    "vehicles  2",
    "cost      52",
]
assert printed[-3:] == ["record    a.json", "solution  a.sol", "plot      a.svg"]
valid = (0, ["valid: 2 vehicles, cost 52 (customers 3, rounding round)"])
assert command("check", SOLOMON, "a.json") == valid
assert command("check", SOLOMON, "a.sol", "--customers", 3, "--rounding", "round") == valid
assert command("solve", TOY, "--time", 60, "--m=8", "--q")[1][-1] == "route 1   0 1 4 2 3 5 6 0"
assert command("check", SOLOMON, "a.sol")[0] == 1
assert command("solve", "absent.txt")[0] == 2
