// The PDPTW's states: each vertex, with each set of requests that can be on board on leaving it.
#pragma once

#include <map>
#include <queue>

#include "common.hpp"

namespace certify {

struct Loadings {
  using Matrix = std::vector<std::vector<Int>>;
  using Onboard = std::vector<int>;  // pickups, in ascending order; p is delivered at p + requests

  int requests;
  Int capacity;
  std::vector<Int> load, earliest, latest;
  Matrix duration, shortest;  // each includes the service at the first vertex

  // Four numbers for each arc: its tail, head, origin and target. State 0 is the start depot, and
  // the end depot has the state -1. States are taken in order of their earliest time.
  std::vector<Int> arcs(StopFlag stop) const {
    using State = std::pair<int, Onboard>;
    std::map<State, Int> numbers{{{0, {}}, 0}};
    std::vector<const State*> states{&numbers.begin()->first};
    std::vector<Int> times{earliest[0]}, found;
    std::priority_queue<std::pair<Int, Int>> queue;
    for (queue.emplace(-times[0], 0); !queue.empty();) {
      stop.poll();
      const Int time = -queue.top().first, tail = queue.top().second;
      queue.pop();
      if (time > times[tail]) continue;
      const int here = states[tail]->first;
      const Onboard& onboard = states[tail]->second;
      Int room = capacity;
      for (int pickup : onboard) room -= load[pickup];
      for (int pickup = 1; pickup <= requests; ++pickup) {
        const bool delivers = std::ranges::binary_search(onboard, pickup);
        const int there = delivers ? pickup + requests : pickup;
        if (!delivers && (load[pickup] > room || here == pickup + requests)) continue;
        const Int start = reach(time, duration[here][there], there);
        if (start == kNever) continue;
        Onboard next = onboard;
        if (delivers)
          std::erase(next, pickup);
        else
          next.insert(std::ranges::lower_bound(next, pickup), pickup);
        if (!deliverable(there, start, next)) continue;
        const auto [entry, is_new] = numbers.try_emplace({there, next}, states.size());
        const Int head = entry->second;
        if (is_new) states.push_back(&entry->first), times.push_back(kNever);
        if (start < times[head]) queue.emplace(-(times[head] = start), head);
        found.insert(found.end(), {tail, head, here, there});
      }
      if (here != 0 && onboard.empty()) found.insert(found.end(), {tail, -1, here, end()});
    }
    return found;
  }

  int end() const { return 2 * requests + 1; }

  // When service can start at a vertex, after a trip of this length.
  Int reach(Int time, Int trip, int vertex) const {
    return time + trip > latest[vertex] ? kNever : std::max(time + trip, earliest[vertex]);
  }

  // False only if some delivery, or some two in either order, cannot be made even by shortest ways.
  bool deliverable(int here, Int time, const Onboard& onboard) const {
    const auto in_order = [&](int one, int other) {
      return reach(reach(time, shortest[here][one], one), shortest[one][other], other) < kNever;
    };
    for (size_t i = 0; i < onboard.size(); ++i) {
      const int one = onboard[i] + requests;
      if (!in_order(one, end())) return false;
      for (size_t j = 0; j < i; ++j)
        if (const int other = onboard[j] + requests; !in_order(one, other) && !in_order(other, one))
          return false;
    }
    return true;
  }
};

}  // namespace certify
