// Forward labelling with the set on board in the label, and dominance by subsets (Ropke and
// Cordeau 2009).
//
// A label with fewer requests on board can follow the rest of another's route, leaving out the
// deliveries that it does not owe. That is no slower, as rigid requests must match, and no dearer,
// as each label is credited with the skipping costs of what it carries. A delivery makes a label
// forget nothing, so leaving one out changes neither its ng-memory nor its cuts.
#pragma once

#include <queue>

#include "labels.hpp"
#include "subset_trie.hpp"

namespace fragvrp {

struct SubsetPass {
  // If above zero, a label must be among so many best of its vertex so far. That may miss routes.
  int beam;
  // Whether the labels are to serve as completion bounds. Then every true path from the depot has
  // a label at its last vertex that dominates it, even if that vertex is a delivery left out.
  bool bounding;
  int64_t max_labels;
};

class SubsetLabels {
 public:
  SubsetLabels(const Pairing& pairing, const Prices& prices, SubsetPass pass, Stop stop);

  // The `count` best routes of negative reduced cost, no two serving the same requests.
  Routes routes(int count) const;

  // Whether a route may pass a vertex with this set on board, go on as the backward label does,
  // and have a reduced cost within the gap. It needs a `bounding` pass.
  bool completes(int vertex, const Word* backward, const Word* onboard, double gap,
                 int64_t& work) const;

  int64_t size() const { return links_.size(); }

  const Pairing& pairing;
  const Prices& prices;
  int64_t work = 0;
  bool truncated = false;               // whether the beam dropped a label
  std::vector<int32_t> negative_cycle;  // if not empty, the pass stopped at this endless path

 private:
  struct Offer {
    double time, cost;
    int parent;
    const Step* step;
    bool operator<(const Offer& other) const {  // the soonest, then the cheapest, is on top
      return std::pair(time, cost) > std::pair(other.time, other.cost);
    }
  };

  // A label is one of `Prices`, followed by its set on board.
  const Word* label(int id) const { return &labels_[size_t(id) * stride_]; }
  const Word* onboard(const Word* label) const { return label + prices.stride; }

  bool extend(const Word* from, const Step& step, Word* next) const;
  bool passes_through(const Word* from, int vertex) const;
  bool dominated(int vertex, const Word* label, bool passing);
  bool outside_beam(int vertex, const Word* label, bool enter);
  void settle(int vertex, const Word* label, Labels::Link link, bool passing);
  void offer_steps(int vertex, int id);
  std::vector<int32_t> path(int id) const;

  const SubsetPass pass_;
  const int stride_;
  const std::vector<double> skipping_;
  std::vector<Word> labels_, scratch_, known_;
  std::vector<Labels::Link> links_;
  std::vector<char> passing_;                       // by label: whether it passes through
  std::vector<SetTrie> tries_;                      // by vertex
  std::vector<std::priority_queue<double>> beams_;  // likewise
  std::priority_queue<Offer> offers_;
  std::vector<Offer> finished_;  // routes of negative reduced cost
};

// The states, each a vertex and a set on board, and the arcs between them.
struct ListedStates {
  Rows onboard;
  std::vector<int32_t> tail, head, edge;  // an arc's edge is an arc of the graph of vertices
  int64_t work = 0;
};

// Lists at least the states and arcs of the routes whose reduced cost is within the gap.
ListedStates list_states(const SubsetLabels& forward, double gap, int64_t max_labels, Stop stop);

}  // namespace fragvrp
