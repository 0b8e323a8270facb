#include "subset_labelling.hpp"

#include <set>

namespace fragvrp {
namespace {

// Costs this close count as equal. The bounds in Python leave room for it.
constexpr double kTie = 1e-10;
constexpr int kOffersPerLabel = 4;  // in memory

}  // namespace

SubsetLabels::SubsetLabels(const Pairing& pairing, const Prices& prices, SubsetPass pass, Stop stop)
    : pairing(pairing),
      prices(prices),
      pass_(pass),
      stride_(prices.stride + pairing.words),
      skipping_(pairing.skipping_costs(prices, stop)),
      scratch_(stride_),
      known_(pairing.words),
      tries_(pairing.size, SetTrie(pairing.words)),
      beams_(pairing.size) {
  std::vector<Word> next = prices.first_label(kForward);
  next.resize(stride_, Word{.bits = 0});
  next[kLoad].real = 0;
  settle(0, next.data(), {-1, -1, 0}, false);
  offer_steps(0, 0);
  while (!offers_.empty()) {
    stop.poll();
    const Offer offer = offers_.top();
    offers_.pop();
    const Step& step = *offer.step;
    extend(label(offer.parent), step, next.data());
    const bool passing = passes_through(label(offer.parent), step.target);
    if (dominated(step.target, next.data(), passing) ||
        outside_beam(step.target, next.data(), true))
      continue;
    const int id = size(), visits = links_[offer.parent].visits + step.requests;
    settle(step.target, next.data(), {offer.parent, step.arc, visits}, passing);
    if (visits > 2 * pairing.n + 8) {
      negative_cycle = path(id);
      break;
    }
    if (!passing) offer_steps(step.target, id);
    if (size() + int64_t(offers_.size()) / kOffersPerLabel > pass.max_labels)
      throw Overflow("too many labels");
  }
  offers_ = {};
}

// Returns false if the label may not take the step.
bool SubsetLabels::extend(const Word* from, const Step& step, Word* next) const {
  const int vertex = step.target, request = pairing.request_at(vertex);
  const bool owed = has(onboard(from), request);
  std::copy_n(from, stride_, next);
  Word* set = next + prices.stride;
  const double time = next[kTime].real = end_time(from[kTime].real, step.duration, step.ready);
  next[kCost].real += prices.reduced_cost(step);
  if (pairing.is_pickup(vertex)) {
    Step entry = step;
    entry.origin = vertex;  // a cut's memory of edges would make leaving out a delivery matter
    next[kLoad].real += pairing.loads[request];
    next[kCost].real -= skipping_[request];
    flip(set, request);
    return !owed && next[kLoad].real <= pairing.capacity &&
           prices.visit<kForward, true>(next, entry) &&
           pairing.deliverable(vertex, time, set, request);
  }
  next[kCost].real += skipping_[request];
  if (owed) {
    next[kLoad].real -= pairing.loads[request];
    flip(set, request);
  }
  return all_requests(set, pairing.words, [&](int other) {
    const int delivery = pairing.delivery(other);
    return pairing.arrival(time, vertex, delivery) <= pairing.latest[delivery];
  });
}

// Such a label only serves as a bound: its parent goes on without that delivery, and sooner.
bool SubsetLabels::passes_through(const Word* from, int vertex) const {
  return pairing.is_delivery(vertex) && !has(onboard(from), pairing.request_at(vertex));
}

// Labels are settled in order of time, so every rival is in time. One that passes through cannot
// stand in for one that goes on, as its parent may lack the edge to the other's next stop.
bool SubsetLabels::dominated(int vertex, const Word* own, bool passing) {
  const int words = pairing.words, cut_slot = prices.cut_slot;
  const double cost = own[kCost].real + kTie;
  // A rival may remember what this label remembers, carries or cannot reach.
  bool ready = false;
  const auto prepare = [&] {
    for (int w = 0; w < words; ++w) known_[w].bits = own[kMemory + w].bits | onboard(own)[w].bits;
    for (int request = 0; request < pairing.n; ++request) {
      const int pickup = pairing.pickup(request);
      const bool late = pairing.arrival(own[kTime].real, vertex, pickup) > pairing.latest[pickup];
      known_[request / 64].bits |= uint64_t{late} << request % 64;
    }
    work += pairing.n / 4;
  };
  return tries_[vertex].any_subset(onboard(own), cost, work, [&](int id) {
    if (passing_[id] && !passing) return false;
    if (!std::exchange(ready, true)) prepare();
    const Word* rival = label(id);
    uint64_t misfit = 0;
    for (int w = 0; w < words; ++w)
      misfit |= (rival[kMemory + w].bits & ~known_[w].bits) |
                (onboard(own)[w].bits & ~onboard(rival)[w].bits & pairing.rigid[w].bits);
    const double lead = cost - rival[kCost].real;
    return !misfit && prices.cuts.excess(rival + cut_slot, own + cut_slot, lead) <= lead;
  });
}

// A label has earned only half of the dual of each request that it has yet to deliver.
bool SubsetLabels::outside_beam(int vertex, const Word* own, bool enter) {
  if (!pass_.beam) return false;
  double estimate = own[kCost].real;
  all_requests(onboard(own), pairing.words, [&](int request) {
    estimate += 0.5 * prices.dual(request) + skipping_[request];
    return true;
  });
  auto& best = beams_[vertex];
  const bool full = int(best.size()) == pass_.beam;
  if (full && estimate >= best.top()) return truncated = true;
  if (enter && full) best.pop();
  if (enter) best.push(estimate);
  return false;
}

void SubsetLabels::settle(int vertex, const Word* own, Labels::Link link, bool passing) {
  tries_[vertex].insert(onboard(own), size(), own[kCost].real);
  labels_.insert(labels_.end(), own, own + stride_);
  links_.push_back(link);
  passing_.push_back(passing);
}

void SubsetLabels::offer_steps(int vertex, int id) {
  const Word* from = label(id);
  Word* next = scratch_.data();
  const bool empty = all_requests(onboard(from), pairing.words, [](int) { return false; });
  for (const Step& step : pairing.graph.steps(kForward, pairing.state(vertex))) {
    if (from[kTime].real > step.latest) break;
    ++work;
    if (step.to == kSink) {
      const double cost = from[kCost].real + prices.reduced_cost(step);
      if (empty && cost < 0) finished_.push_back({0, cost, id, &step});
      continue;
    }
    const bool passing = passes_through(from, step.target);
    if (passing && (!pass_.bounding || has(pairing.rigid.data(), pairing.request_at(step.target))))
      continue;
    work += 10;
    if (extend(from, step, next) && !outside_beam(step.target, next, false) &&
        !dominated(step.target, next, passing))
      offers_.push({next[kTime].real, next[kCost].real, id, &step});
  }
}

std::vector<int32_t> SubsetLabels::path(int id) const {
  std::vector<int32_t> arcs;
  for (; links_[id].parent >= 0; id = links_[id].parent) arcs.push_back(links_[id].arc);
  std::ranges::reverse(arcs);
  return arcs;
}

Routes SubsetLabels::routes(int count) const {
  std::vector<Offer> best = finished_;
  std::ranges::sort(best, {}, [](const Offer& o) { return std::pair(o.cost, o.parent); });
  std::set<std::vector<int>> seen;
  Routes result;
  for (const Offer& route : best) {
    if (int(result.paths.size()) == count) break;
    std::vector<int32_t> arcs = path(route.parent);
    std::vector<int> vertices;
    for (int arc : arcs) vertices.push_back(pairing.graph.step(kForward, arc).target);
    std::ranges::sort(vertices);
    if (!seen.insert(std::move(vertices)).second) continue;
    arcs.push_back(route.step->arc);
    result.paths.add(arcs);
    result.reduced_costs.push_back(route.cost);
  }
  return result;
}

bool SubsetLabels::completes(int vertex, const Word* backward, const Word* set, double gap,
                             int64_t& work) const {
  double room = gap - backward[kCost].real;
  all_requests(set, pairing.words, [&](int request) { return room -= skipping_[request], true; });
  return tries_[vertex].any_subset(set, room, work, [&](int id) {
    const Word* forward = label(id);
    const double left = room - forward[kCost].real;
    return forward[kTime].real + backward[kTime].real <= 0 && prices.disjoint(forward, backward) &&
           prices.cuts.meeting(forward + prices.cut_slot, backward + prices.cut_slot, left) <= left;
  });
}

}  // namespace fragvrp
