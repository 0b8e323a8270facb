// Forward and backward labelling. Labels are settled in buckets of time, cheapest first.
#include <cmath>

#include "labels.hpp"

namespace fragvrp {
namespace {

constexpr int kBuckets = 400;
constexpr size_t kShortList = 48;
constexpr size_t kFirstThinning = 24;  // labels of one state
constexpr double kHaste = 5;           // in a hasty pass, a lead in cost counts this many times
// Costs this close count as equal. The bounds in Python leave room for it.
constexpr double kTie = 1e-10;

template <int direction>
class Labelling {
 public:
  Labelling(const Prices& prices, const Pass& pass, Stop stop)
      : prices_(prices),
        graph_(prices.graph),
        pass_(pass),
        stop_(stop),
        stride_(prices.stride),
        result_(prices, direction, pass.horizon),
        settled_(graph_.states()),
        retired_(graph_.states()),
        thin_at_(graph_.states(), kFirstThinning * stride_),
        choices_(pass.bounds.empty() ? 0 : graph_.states()),
        buckets_(kBuckets),
        closed_(stride_, Word{.bits = 0}),
        scratch_(stride_),
        padded_(stride_),
        start_(graph_.initial[direction].time) {
    const double end = std::min(pass.horizon, -graph_.initial[1 - direction].time);
    width_ = std::floor(std::max(0.0, end - start_) / kBuckets) + 1;
  }

  Labels run() {
    if (!pass_.bounds.empty()) result_.soonest.assign(graph_.arcs(), kInfinity);
    std::vector<Word> label = prices_.first_label(direction);
    // Where load is left out, the cheapest pass still keeps to the capacity. It only compares none.
    if (pass_.mode == kResourcesOnly) set_resources(label.data(), graph_.initial[direction]);
    settle(direction == kForward ? kSource : kSink, label.data(), {-1, -1, 0});
    std::vector<Candidate> batch;
    for (int bucket = 0; bucket < kBuckets; ++bucket) {
      if (buckets_[bucket].empty()) continue;
      close_until(start_ + bucket * width_);
      for (int state : std::exchange(crowded_, {})) thin(state);
      while (!buckets_[bucket].empty()) {
        batch = std::exchange(buckets_[bucket], {});
        waiting_ -= batch.size();
        std::ranges::sort(batch, {}, [](const Candidate& c) { return std::pair(c.key, c.time); });
        for (const Candidate& candidate : batch) {
          stop_.poll();
          const Step& step = *candidate.step;
          const Word* parent = &all_[size_t(candidate.parent) * stride_];
          extend(parent, step, advance(parent, step), prices_.reduced_cost(step), label.data());
          if (dominated(step.to, label.data())) continue;
          const int visits = result_.links[candidate.parent].visits + step.requests;
          settle(step.to, label.data(), {candidate.parent, step.arc, visits});
          if (visits > 2 * graph_.requests + 8) {
            result_.trace(result_.links.size() - 1, result_.runaway);
            if (direction == kForward) std::ranges::reverse(result_.runaway);
            return std::move(result_);
          }
        }
      }
    }
    all_ = {};
    for (int state = 0; state < graph_.states(); ++state) {
      stop_.poll();
      std::vector<Word> labels = std::move(settled_[state]), more = std::move(retired_[state]);
      labels.insert(labels.end(), more.begin(), more.end());
      result_.add_state(labels);
    }
    return std::move(result_);
  }

 private:
  struct Candidate {
    uint64_t key;  // orders by state, then cost
    float time;
    int32_t parent;
    const Step* step;
  };
  struct Choice {
    double least_total, cost;
    const Step* step;
  };

  // Marks the requests that can no longer be served, and the cuts on those alone. A label need
  // not match another in these to dominate it.
  void close_until(double time) {
    const auto closed = [&](int request) { return graph_.last_chance[direction][request] < time; };
    for (int request = 0; request < graph_.requests; ++request)
      if (closed(request)) closed_[kMemory + request / 64].bits |= uint64_t{1} << request % 64;
    for (size_t cut = 0; cut < prices_.cut_members.size(); ++cut)
      if (std::ranges::all_of(prices_.cut_members[cut], closed)) {
        const int bit = prices_.cuts.lowest[cut];
        closed_[prices_.cut_slot + bit / 64].bits |= prices_.cuts.fields[bit].mask;
      }
  }

  Resources advance(const Word* label, const Step& step) const {
    Resources used = step.apply(resources(label));
    if (pass_.mode == kOneClock)
      used.second = -kInfinity;
    else if (direction == kForward)  // the second clock matters only if it can delay the join
      used.second = std::max(used.second, used.time + graph_.to_join[step.to]);
    return used;
  }

  bool extend(const Word* label, const Step& step, const Resources& used, double cost,
              Word* next) const {
    for (int slot = kMemory; slot < stride_; ++slot) next[slot] = label[slot];
    next[kCost].real = label[kCost].real + cost;
    set_resources(next, used);
    return prices_.visit<direction, true>(next, step) &&
           (direction == kForward || !prices_.repeats(next, step.to));
  }

  bool dominated(int state, const Word* label) {
    return dominated(state, settled_[state], label, resources(label));
  }

  // Between two buckets, every label still to come is later than all those settled. So a label that
  // another dominates but for time is needed no more as a rival. It stays in the result.
  void thin(int state) {
    std::vector<Word> kept;
    const std::vector<Word>& labels = settled_[state];
    for (const Word* label = labels.data(); label != labels.data() + labels.size();
         label += stride_) {
      stop_.poll();
      Resources used = resources(label);
      used.time = kInfinity;
      std::vector<Word>& list = dominated(state, kept, label, used) ? retired_[state] : kept;
      list.insert(list.end(), label, label + stride_);
    }
    const size_t growth = 4 * kept.size() > 3 * labels.size() ? 16 : 6;  // in quarters
    thin_at_[state] = std::max(kFirstThinning, kept.size() / stride_ * growth / 4) * stride_;
    settled_[state] = std::move(kept);
  }

  // Less load is no advantage to a label that may end too light, so that needs an equal load.
  bool dominated(int state, const std::vector<Word>& rivals, const Word* label, Resources used) {
    const double cost = label[kCost].real + kTie;
    if (!prices_.counts_load) used.load = kInfinity;
    const double enough = -prices_.spare - graph_.least[1 - direction][state].load;
    const double lightest = prices_.spare < kInfinity ? std::min(used.load, enough) : -kInfinity;
    Word* padded = padded_.data();
    for (int slot = kMemory; slot < stride_; ++slot)
      padded[slot].bits = label[slot].bits | closed_[slot].bits;
    const int cut_slot = prices_.cut_slot, stride = stride_;
    const bool exact = pass_.mode != kResourcesOnly;
    const double haste = pass_.mode == kHasty ? kHaste : 1;
    const Word *other = rivals.data(), *end = other + rivals.size();
    int64_t compared = 1;
    for (; other != end && other[kCost].real <= cost; other += stride, ++compared) {
      if ((other[kLoad].real > used.load) | (other[kLoad].real < lightest) |
          (other[kSecond].real > used.second) | (other[kTime].real > used.time))
        continue;
      if (exact) {
        uint64_t more = 0;
        for (int slot = kMemory; slot < cut_slot; ++slot)
          more |= other[slot].bits & ~padded[slot].bits;
        const double lead = haste * (cost - other[kCost].real);
        if (more || prices_.cuts.excess(other + cut_slot, padded + cut_slot, lead) > lead) continue;
      }
      result_.work += compared;
      return true;
    }
    result_.work += compared;
    place_ = other - rivals.data();
    return false;
  }

  // Stores a label at the place where `dominated` left off, and extends it.
  void settle(int state, Word* label, Labels::Link link) {
    const int id = result_.links.size();
    if (id + waiting_ / 6 >= pass_.max_labels) throw Overflow("too many labels");
    label[kId].bits = id;
    result_.links.push_back(link);
    all_.insert(all_.end(), label, label + stride_);
    settled_[state].insert(settled_[state].begin() + place_, label, label + stride_);
    if (settled_[state].size() == thin_at_[state]) crowded_.push_back(state);

    const Resources used = resources(label);
    if (pass_.bounds.empty()) {
      for (const Step& step : graph_.steps(direction, state)) {
        if (step.allows(used))
          offer(label, step, prices_.reduced_cost(step));
        else if (step.kind != kForkBackward)
          break;
      }
      return;
    }
    if (settled_[state].size() == size_t(stride_)) rank_steps(state);
    for (const Choice& choice : choices_[state]) {
      if (label[kCost].real + choice.least_total > pass_.limit) break;
      if (choice.step->allows(used)) offer(label, *choice.step, choice.cost);
    }
  }

  void rank_steps(int state) {
    for (const Step& step : graph_.steps(direction, state)) {
      const double cost = prices_.reduced_cost(step);
      const double total = cost + pass_.bounds.back()->least_cost(step.to);
      if (total < kInfinity) choices_[state].push_back({total, cost, &step});
    }
    std::ranges::stable_sort(choices_[state], {}, &Choice::least_total);
  }

  void offer(const Word* label, const Step& step, double cost) {
    const Resources used = advance(label, step);
    if (used.time > pass_.horizon || !fit(used, graph_.least[1 - direction][step.to])) return;
    Word* next = scratch_.data();
    result_.work += 10;
    if (!extend(label, step, used, cost, next)) return;
    for (const Labels* bound : pass_.bounds) {
      if (-used.time > bound->horizon) continue;
      if (!bound->completes(step.to, next, pass_.limit)) return;
      result_.soonest[step.arc] = std::min(result_.soonest[step.arc], used.time);
      break;
    }
    // Long lists are searched once, when the label's turn comes; short ones now, to sort less.
    if (settled_[step.to].size() < kShortList * stride_ && dominated(step.to, next)) return;
    const uint32_t raw = std::bit_cast<uint32_t>(float(next[kCost].real));
    const uint32_t rank = raw >> 31 ? ~raw : raw | 1u << 31;
    const int bucket =
        std::min<int64_t>(kBuckets - 1, int64_t(used.time - start_) / int64_t(width_));
    buckets_[bucket].push_back(
        {uint64_t(step.to) << 32 | rank, float(used.time), int32_t(label[kId].bits), &step});
    ++waiting_;
  }

  const Prices& prices_;
  const Graph& graph_;
  const Pass& pass_;
  Stop stop_;
  const int stride_;
  Labels result_;
  std::vector<Word> all_;                   // by id
  std::vector<std::vector<Word>> settled_;  // by state, then cost
  std::vector<std::vector<Word>> retired_;  // by state
  std::vector<size_t> thin_at_;             // by state: a size of its settled labels
  std::vector<int> crowded_;                // the states that have reached it
  std::vector<std::vector<Choice>> choices_;
  std::vector<std::vector<Candidate>> buckets_;
  std::vector<Word> closed_, scratch_, padded_;
  double start_, width_;
  size_t place_ = 0;
  int64_t waiting_ = 0;
};

}  // namespace

Labels label(const Prices& prices, const Pass& pass, Stop stop) {
  return pass.direction == kForward ? Labelling<kForward>(prices, pass, stop).run()
                                    : Labelling<kBackward>(prices, pass, stop).run();
}

}  // namespace fragvrp
