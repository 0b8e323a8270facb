// The primal and the dual simplex method, with steepest edge (Forrest and Goldfarb, 1992) and
// Harris's ratio test.
#pragma once

#include <optional>

#include "program.hpp"
#include "stop.hpp"

namespace fragvrp {

// Starts from the program's basis, and leaves the solution in its variables. Returns the number of
// pivots, or nothing if it is stopped, is defeated by rounding, or finds no optimum.
std::optional<int64_t> solve(Program& program, Stop stop);

// The objective after at most so many pivots of the dual method. It is infinite if they show the
// program to be infeasible.
double estimate(Program program, int pivots, Stop stop);

double objective(const Program& program);

}  // namespace fragvrp
