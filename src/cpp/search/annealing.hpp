// Ruin and recreate under simulated annealing: first for fewer vehicles, then for less cost.
//
// The fleet is fixed, and a request that fits nowhere stays absent at a price. The price grows
// while the request is absent, so hard requests come to push easier ones out.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>
#include <vector>

#include "search/plan.hpp"
#include "search/ruin.hpp"
#include "stop.hpp"

namespace fragvrp::search {

using Solution = std::optional<std::vector<Route>>;

template <RouteModel Model>
class Annealing {
 public:
  Annealing(const Model& model, uint64_t seed, Stop stop)
      : model_(model), stop_(stop), random_(seed), plan_(model), ruin_(model, plan_, random_) {}

  Solution run(Solution start, int64_t iterations, int min_vehicles) {
    remaining_ = iterations;
    if (start) {
      for (Route& route : *start) model_.schedule(route);
      keep_if_best(*start);
      plan_.assign(*start);
    }
    construct();
    complete();
    if (!best_) return best_;
    if (Model::kFewestVehicles) remove_vehicles(std::max(1, min_vehicles));
    reduce_cost();
    return best_;
  }

 private:
  enum Order { kRandom, kHeavy, kFar, kNear, kEarly, kLate, kPrice };

  bool running() const { return remaining_ > 0 && !stop_.requested(); }

  // Inserts the absent requests greedily. One that fails may fit once the others are in.
  void construct() {
    auto& absent = plan_.absent();
    random_.shuffle(absent);
    sort(absent, kHeavy);
    for (int pass = 0; pass < 3; ++pass) {
      std::erase_if(absent, [&](int request) {
        if (stop_.requested()) return false;
        const Cheapest any(kInfinity, 0, random_);
        if (Model::kFewestVehicles && plan_.insert(request, any)) return true;
        if (!plan_.has_spare_vehicle()) plan_.add_vehicle();
        return plan_.insert(request, any);
      });
    }
    plan_.commit();
    if (absent.empty()) keep_if_best(plan_.routes());
  }

  // Looks for a first solution with any number of vehicles, if the construction found none.
  void complete() {
    reset_prices(plan_.cost(), 1);
    while (!best_ && running()) step(unit_, unit_, /*free_fleet=*/true);
  }

  void remove_vehicles(int min_vehicles) {
    const int64_t total = remaining_;
    const auto reserve = static_cast<int64_t>(total * 0.5);
    while (best_vehicles_ > min_vehicles && running()) {
      const int vehicles = best_vehicles_;
      plan_.assign(without_smallest(*best_));
      reset_prices(best_cost_, 3);
      const int64_t began = remaining_;
      size_t fewest = plan_.absent().size();
      while (best_vehicles_ == vehicles) {
        // An attempt that stays far from serving everyone is given up early.
        const double spent = static_cast<double>(began - remaining_) / total;
        const double patience = 0.5 / (fewest * fewest);
        if (!running() || remaining_ <= reserve || (spent > patience && began - remaining_ > 500))
          return;
        step(0.3 * unit_, 0.01 * unit_, /*free_fleet=*/false);
        if (remaining_ % 100 == 0)
          for (double& price : prices_) price *= 0.99;
        fewest = std::min(fewest, plan_.absent().size());
      }
    }
  }

  void reduce_cost() {
    if (!running()) return;
    plan_.assign(*best_);
    reset_prices(best_cost_, 5);
    const double cooling = std::pow(0.03 / 1, 1.0 / remaining_);
    int vehicles = best_vehicles_, complete = 0;
    for (double heat = 1; running(); heat *= cooling) {
      step(heat * unit_, 0.01 * unit_, !Model::kFewestVehicles);
      if (Model::kFewestVehicles && best_vehicles_ < vehicles) {
        vehicles = best_vehicles_;
        plan_.assign(*best_);
      }
      complete += plan_.absent().empty();
      if (remaining_ % 100 == 0) {
        set_unit(best_cost_);
        if (complete > 50)
          for (double& price : prices_) price *= 0.98;
        complete = 0;
      }
    }
  }

  void step(double temperature, double price_rise, bool free_fleet) {
    --remaining_;
    double threshold = plan_.cost() - temperature * std::log(random_.unit());
    for (int request : plan_.absent()) threshold += prices_[request] += price_rise;
    ruin_();
    if (!recreate(threshold, free_fleet)) return plan_.revert();
    plan_.commit();
    if (plan_.absent().empty() && beats_best(plan_.vehicles(), plan_.cost())) {
      keep_if_best(plan_.routes());
    }
  }

  // Inserts the absent requests. Gives up as soon as cost and prices exceed the threshold.
  bool recreate(double threshold, bool free_fleet) {
    static constexpr Order kOrders[] = {kRandom, kRandom, kRandom, kRandom, kHeavy, kHeavy,
                                        kFar,    kFar,    kNear,   kEarly,  kLate,  kPrice,
                                        kPrice,  kPrice,  kPrice,  kPrice,  kPrice};
    auto& absent = plan_.absent();
    random_.shuffle(absent);
    sort(absent, kOrders[random_.below(13)]);
    size_t left_out = 0;
    for (const int request : absent) {
      if (free_fleet && !plan_.has_spare_vehicle()) plan_.add_vehicle();
      const double allowance = threshold - plan_.cost();
      const bool needed = free_fleet && best_ ? true : prices_[request] > allowance;
      if (!plan_.insert(request, Cheapest(needed ? allowance : kInfinity, 0.03, random_))) {
        if (needed) return false;
        threshold -= prices_[request];
        absent[left_out++] = request;
      }
      if (plan_.cost() > threshold || stop_.requested()) return false;
    }
    absent.resize(left_out);
    return plan_.cost() <= threshold;
  }

  void sort(std::vector<int>& requests, Order order) const {
    const auto key = [&](int request) {
      switch (order) {
        case kHeavy:
          return -model_.load[request];
        case kFar:
          return -model_.travel(0, request);
        case kNear:
          return model_.travel(0, request);
        case kEarly:
          return model_.latest[request];
        case kLate:
          return -model_.earliest[request];
        case kPrice:
          return -prices_[request];
        default:
          return 0.0;
      }
    };
    if (order == kRandom) return;
    std::stable_sort(requests.begin(), requests.end(),
                     [&](int a, int b) { return key(a) < key(b); });
  }

  // Temperatures and prices are multiples of the mean cost of a visit.
  void set_unit(double cost) { unit_ = cost > 0 ? cost / model_.end_depot() : 1; }

  void reset_prices(double cost, double units) {
    set_unit(cost);
    prices_.assign(model_.requests() + 1, units * unit_);
  }

  static std::vector<Route> without_smallest(std::vector<Route> routes) {
    routes.erase(std::min_element(routes.begin(), routes.end(), [](const Route& a, const Route& b) {
      return a.visits.size() < b.visits.size();
    }));
    return routes;
  }

  bool beats_best(int vehicles, double cost) const {
    if (!best_) return true;
    if (Model::kFewestVehicles && vehicles != best_vehicles_) return vehicles < best_vehicles_;
    return cost < best_cost_ * (1 - 1e-12);  // a smaller gain may be rounding error
  }

  // Adds up the cost afresh, as the plan's running total drifts.
  void keep_if_best(const std::vector<Route>& routes) {
    int vehicles = 0;
    double cost = 0;
    for (const Route& route : routes) {
      vehicles += !route.empty();
      cost += route.charge();
    }
    if (!beats_best(vehicles, cost)) return;
    best_ = routes;
    std::erase_if(*best_, [](const Route& route) { return route.empty(); });
    best_vehicles_ = vehicles;
    best_cost_ = cost;
  }

  const Model& model_;
  Stop stop_;
  Random random_;
  Plan<Model> plan_;
  Ruin<Model> ruin_;

  int64_t remaining_ = 0;  // iterations
  double unit_ = 1;
  std::vector<double> prices_;  // of leaving each request absent

  Solution best_;
  int best_vehicles_ = 0;
  double best_cost_ = kInfinity;
};

}  // namespace fragvrp::search
