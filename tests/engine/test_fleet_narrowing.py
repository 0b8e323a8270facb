"""The arcs that a tight fleet rules out are back when a vehicle is added."""

import pytest
from brute_force import best_solution, optimum
from random_instances import fractional_instance
from trials import assert_proves, held_back, noting_steps, solve

from fragvrp import Settings
from fragvrp.algorithms.outcome import result_of
from fragvrp.algorithms.paper import stage_files
from fragvrp.algorithms.paper import steps as algorithm
from fragvrp.state.run import Run


@pytest.mark.parametrize("problem", ["tddrp", "pdptw"])
@pytest.mark.parametrize("variant", ["DF", "hybrid"])
def test_the_optimum_is_found_with_more_vehicles_than_a_tight_bound(problem, variant):
    instance = fractional_instance(problem, 0, 6, apart=True)
    with noting_steps() as steps:
        result = solve(instance, variant=variant, cut_rounds=0)
    assert_proves(instance, result, optimum(instance))
    assert "narrowed by the fleet" in steps
    assert result.vehicles > result.statistics["fleet_bound"]


def test_a_stage_file_whose_graph_lacks_the_optimum_still_leads_to_it(tmp_path):
    instance = fractional_instance("pdptw", 0, 6, apart=True)
    settings = Settings(variant="DF", cut_rounds=0)
    with held_back():
        run = Run(instance, settings)
        phase = algorithm.solve_root(run)
        stage_files.save(tmp_path / "root.npz", {}, run.ledger, phase)
        _, ledger, phase = stage_files.load(tmp_path / "root.npz")
        assert any(phase.root.graph.path(route) is None for route, _ in best_solution(instance))
        run = Run(instance, settings, ledger=ledger)
        algorithm.solve_network(run, algorithm.leverage(run, phase))
    assert_proves(instance, result_of(run, None), optimum(instance))
