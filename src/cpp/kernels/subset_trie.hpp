// The labels of one vertex, filed by their sets on board so that subsets are quick to find.
#pragma once

#include "subset_pairing.hpp"

namespace fragvrp {

class SetTrie {
 public:
  explicit SetTrie(int words) : words_(words) {}

  void insert(const Word* set, int label, double cost) {
    int node = 0;
    all_requests(set, words_, [&](int request) {
      nodes_[node].cheapest = std::min(nodes_[node].cheapest, cost);
      auto& children = nodes_[node].children;
      const auto child = std::ranges::find(children, request, &Child::request);
      if (child != children.end()) return node = child->node, true;
      children.push_back({request, node = nodes_.size()});
      nodes_.emplace_back();
      return true;
    });
    nodes_[node].cheapest = std::min(nodes_[node].cheapest, cost);
    auto& entries = nodes_[node].entries;
    entries.insert(std::ranges::upper_bound(entries, cost, {}, &Entry::cost), {cost, label});
  }

  // Whether `accept(label)` holds for a label with a subset on board that costs at most `limit`.
  template <class Accept>
  bool any_subset(const Word* set, double limit, int64_t& work, Accept accept, int at = 0) const {
    const Node& node = nodes_[at];
    if (node.cheapest > limit) return false;
    for (const Entry& entry : node.entries) {
      if (entry.cost > limit) break;
      work += 2;
      if (accept(entry.label)) return true;
    }
    work += 2 + node.children.size();
    for (const Child& child : node.children)
      if (has(set, child.request) && any_subset(set, limit, work, accept, child.node)) return true;
    return false;
  }

 private:
  struct Child {
    int request, node;
  };
  struct Entry {
    double cost;
    int label;
  };
  struct Node {
    double cheapest = kInfinity;  // here or below
    std::vector<Child> children;
    std::vector<Entry> entries;  // by cost
  };

  int words_;
  std::vector<Node> nodes_{1};
};

}  // namespace fragvrp
