// The module fragvrp._kernels. Its stub, _kernels.pyi, describes each function.
#include <nanobind/stl/optional.h>
#include <nanobind/stl/vector.h>

#include "capacity_cuts.hpp"
#include "convert.hpp"
#include "onboard.hpp"
#include "separation.hpp"
#include "subset_improving.hpp"
#include "subset_labelling.hpp"

using namespace fragvrp;
using nb::handle;

namespace {

CompletionBounds completion_of(handle completion) {
  return {nb::cast<const Labels*>(completion.attr("forward")),
          nb::cast<const Labels*>(completion.attr("backward")),
          nb::cast<double>(completion.attr("gap"))};
}

std::vector<CompletionBounds> completions_of(handle completions) {
  std::vector<CompletionBounds> result;
  for (handle completion : completions) result.push_back(completion_of(completion));
  return result;
}

void bind_graphs(nb::module_& m) {
  nb::class_<Graph>(m, "Graph")
      .def("__init__",
           [](Graph* self, handle graph, handle budget) {
             GraphArrays arrays = graph_of(graph);
             const Stop stop = stop_of(budget);
             unlocked([&] { new (self) Graph(std::move(arrays), stop); });
           })
      .def("usable",
           [](const Graph& graph) {
             std::vector<uint8_t> flags(graph.arcs());
             for (int arc = 0; arc < graph.arcs(); ++arc) flags[arc] = graph.usable(arc);
             return array(std::move(flags));
           })
      .def("schedules",
           [](const Graph& graph, handle paths) {
             auto [earliest, latest] = graph.schedules(rows_of(paths));
             return nb::make_tuple(array(std::move(earliest)), array(std::move(latest)));
           })
      .def("visits", [](const Graph& graph,
                        handle paths) { return ragged(visits_of(graph, rows_of(paths))); })
      .def("least", [](const Graph& graph, int direction) {
        std::vector<double> times, loads;
        for (const Resources& least : graph.least[direction]) {
          times.push_back(least.time);
          loads.push_back(least.load);
        }
        return nb::make_tuple(array(std::move(times)), array(std::move(loads)));
      });

  nb::class_<ArcIndex>(m, "ArcIndex")
      .def(nb::init<const Graph&>(), nb::keep_alive<1, 2>(),
           nb::call_guard<nb::gil_scoped_release>())
      .def("paths", [](const ArcIndex& index, handle visits) {
        return ragged(index.paths(rows_of(visits)));
      });

  m.def("onboard_graph", [](int requests, double capacity, handle duration, handle earliest,
                            handle latest, handle load, int64_t max_arcs, handle budget) {
    const PickupsAndDeliveries instance{requests,
                                        capacity,
                                        view<double>(duration),
                                        view<double>(earliest),
                                        view<double>(latest),
                                        view<double>(load)};
    const Stop stop = stop_of(budget);
    auto graph = unlocked([&] { return onboard_graph(instance, max_arcs, stop); });
    return nb::make_tuple(array(std::move(graph.vertex)), ragged(std::move(graph.onboard)),
                          array(std::move(graph.tail)), array(std::move(graph.head)));
  });
}

void bind_labelling(nb::module_& m) {
  nb::class_<Prices>(m, "Prices")
      .def(
          "__init__",
          [](Prices* self, const Graph& graph, double cost_weight, handle requests, double fleet,
             handle cuts, handle penalties, handle neighbourhoods, bool counts_load,
             handle cutset_penalties, handle counters) {
            new (self) Prices(graph, cost_weight, view<double>(requests), fleet, cuts_of(cuts),
                              view<double>(penalties), view<uint64_t>(neighbourhoods), counts_load,
                              view<double>(cutset_penalties), view<uint64_t>(counters));
          },
          nb::keep_alive<1, 2>())
      .def_ro("stride", &Prices::stride);

  nb::class_<Labels>(m, "Labels")
      .def("__len__", [](const Labels& labels) { return labels.size; })
      .def_ro("work", &Labels::work)
      .def("soonest", [](const Labels& labels) { return array(labels.soonest); })
      .def("negative_cycle", [](const Labels& labels) { return array(labels.negative_cycle); });

  m.def(
      "label",
      [](const Prices& prices, int direction, int mode, double horizon,
         std::vector<const Labels*> bounds, double limit, int64_t max_labels, int screen_buckets,
         int index_from, bool notes_arcs, int threads, handle budget) {
        const Pass pass{direction,  Mode(mode),     horizon,    bounds,    limit,
                        max_labels, screen_buckets, index_from, notes_arcs};
        const Stop stop = stop_of(budget);
        return unlocked([&] {
          ThreadPool pool(threads);
          return label(prices, pass, pool, stop);
        });
      },
      nb::keep_alive<0, 1>());

  m.def(
      "load_bounds",
      [](const Prices& prices, int direction, double unit, int threads, handle budget) {
        const Stop stop = stop_of(budget);
        return unlocked([&] {
          ThreadPool pool(threads);
          return load_bounds(prices, direction, unit, pool, stop);
        });
      },
      nb::keep_alive<0, 1>());

  m.def("join", [](const Labels& forward, const Labels& backward, double limit, int count,
                   int threads, handle budget) {
    const Stop stop = stop_of(budget);
    Routes routes = unlocked([&] {
      ThreadPool pool(threads);
      return join(forward, backward, limit, count, pool, stop);
    });
    return nb::make_tuple(ragged(std::move(routes.paths)), array(std::move(routes.reduced_costs)));
  });
}

void bind_subset_labelling(nb::module_& m) {
  nb::class_<Pairing>(m, "Pairing")
      .def(
          "__init__",
          [](Pairing* self, const Graph& graph, handle loads, double capacity, handle budget) {
            const auto weights = view<double>(loads);
            const Stop stop = stop_of(budget);
            unlocked([&] { new (self) Pairing(graph, weights, capacity, stop); });
          },
          nb::keep_alive<1, 2>());

  m.def("improve_routes", [](const Pairing& pairing, const Prices& prices, handle paths, int starts,
                             int moves, int count, uint64_t seed, handle budget) {
    const Rows rows = rows_of(paths);
    const Stop stop = stop_of(budget);
    return ragged(unlocked([&] {
      return improve_routes(pairing, prices, rows, starts, moves, count, seed, stop).paths;
    }));
  });

  nb::class_<UnpairedBounds>(m, "UnpairedBounds")
      .def(
          "__init__",
          [](UnpairedBounds* self, const Pairing& pairing, const Labels& backward, int buckets,
             handle budget) {
            const Stop stop = stop_of(budget);
            unlocked([&] { new (self) UnpairedBounds(pairing, backward, buckets, stop); });
          },
          nb::keep_alive<1, 2>())
      .def_ro("work", &UnpairedBounds::work);

  nb::class_<SubsetLabels>(m, "SubsetLabels")
      .def(
          "__init__",
          [](SubsetLabels* self, const Pairing& pairing, const Prices& prices, int beam,
             bool bounding, const UnpairedBounds* bounds, double limit, int64_t max_labels,
             int threads, handle budget) {
            const SubsetPass pass{beam, bounding, bounds, limit, max_labels};
            const Stop stop = stop_of(budget);
            unlocked([&] {
              ThreadPool pool(threads);
              new (self) SubsetLabels(pairing, prices, pass, pool, stop);
            });
          },
          nb::arg(), nb::arg(), nb::arg(), nb::arg(), nb::arg().none(), nb::arg(), nb::arg(),
          nb::arg(), nb::arg(), nb::keep_alive<1, 2>(), nb::keep_alive<1, 3>())
      .def("__len__", &SubsetLabels::size)
      .def_ro("work", &SubsetLabels::work)
      .def_ro("truncated", &SubsetLabels::truncated)
      .def("negative_cycle",
           [](const SubsetLabels& labels) { return array(labels.negative_cycle); })
      .def("routes",
           [](const SubsetLabels& labels, int count) {
             Routes routes = unlocked([&] { return labels.routes(count); });
             return nb::make_tuple(ragged(std::move(routes.paths)),
                                   array(std::move(routes.reduced_costs)));
           })
      .def("list_states", [](const SubsetLabels& labels, double gap, int64_t max_labels,
                             int64_t max_arcs, handle budget) {
        const Stop stop = stop_of(budget);
        auto listed =
            unlocked([&] { return list_states(labels, gap, max_labels, max_arcs, stop); });
        return nb::make_tuple(ragged(std::move(listed.onboard)), array(std::move(listed.tail)),
                              array(std::move(listed.head)), array(std::move(listed.edge)),
                              listed.work);
      });
}

void bind_cuts(nb::module_& m) {
  m.def("cut_coefficients",
        [](int requests, int vertices, handle cuts, handle visits, bool limited, handle budget) {
          const Cuts table = cuts_of(cuts);
          const Rows rows = rows_of(visits);
          const Stop stop = stop_of(budget);
          return ragged(unlocked(
              [&] { return cut_coefficients(requests, vertices, table, rows, limited, stop); }));
        });

  m.def("separate", [](int requests, handle columns, handle values, std::vector<int> sizes,
                       double least_violation, int max_cuts, int max_per_request, handle budget) {
    const Rows rows = rows_of(columns);
    const auto weights = view<double>(values);
    const Stop stop = stop_of(budget);
    Violated found = unlocked([&] {
      return separate(requests, rows, weights, sizes, least_violation, max_cuts, max_per_request,
                      stop);
    });
    return nb::make_tuple(ragged(std::move(found.cuts.members)),
                          ragged(std::move(found.cuts.numerators)),
                          array(std::move(found.cuts.denominators)));
  });

  m.def("cut_memories", [](int requests, int vertices, handle cuts, handle visits, bool by_edge) {
    const Cuts table = cuts_of(cuts);
    const Rows rows = rows_of(visits);
    return ragged(unlocked([&] { return cut_memories(requests, vertices, table, rows, by_edge); }));
  });
}

void bind_capacity_cuts(nb::module_& m) {
  m.def("overloaded_regions", [](handle shares, handle visits, handle values,
                                 double least_violation, int max_regions, handle budget) {
    const Rows rows = rows_of(visits);
    const auto loads = view<double>(shares), weights = view<double>(values);
    const Stop stop = stop_of(budget);
    return ragged(unlocked([&] {
      return overloaded_regions(loads, rows, weights, least_violation, max_regions, stop);
    }));
  });

  m.def("region_counts", [](int vertices, handle regions, handle visits, bool entering,
                            handle budget) {
    const Rows sets = rows_of(regions), rows = rows_of(visits);
    const Stop stop = stop_of(budget);
    return ragged(unlocked([&] { return region_counts(vertices, sets, rows, entering, stop); }));
  });
}

void bind_fragments(nb::module_& m) {
  m.def("enumerate_fragments", [](const Graph& graph, handle completions, bool prune,
                                  int64_t max_fragments, handle budget) {
    const auto all = completions_of(completions);
    const Stop stop = stop_of(budget);
    return columns(unlocked([&] { return enumerate(graph, all, prune, max_fragments, stop); }));
  });

  m.def("start_ranges", [](handle completion, handle fragments, handle budget) {
    const CompletionBounds one = completion_of(completion);
    const Fragments all = fragments_of(fragments);
    const Stop stop = stop_of(budget);
    return array(unlocked([&] { return start_ranges(one, all, stop); }));
  });

  nb::class_<Absorber>(m, "Absorber")
      .def(
          "__init__",
          [](Absorber* self, const Graph& graph, handle completions, handle fragments, bool prune) {
            auto all = completions_of(completions);
            Fragments first = fragments_of(fragments);
            unlocked([&] { new (self) Absorber(graph, std::move(all), std::move(first), prune); });
          },
          nb::keep_alive<1, 2>(), nb::keep_alive<1, 3>())
      .def("__len__", &Absorber::size)
      .def_ro("work", &Absorber::work)
      .def("pairs", &Absorber::pairs)
      .def("absorb",
           [](Absorber& absorber, int node, int64_t max_increase, handle budget) {
             const Stop stop = stop_of(budget);
             return unlocked([&] { return absorber.absorb(node, max_increase, stop); });
           })
      .def("fragments", [](const Absorber& absorber, handle budget) {
        const Stop stop = stop_of(budget);
        return columns(unlocked([&] { return absorber.fragments(stop); }));
      });
}

}  // namespace

NB_MODULE(_kernels, m) {
  // A solver thread that outlives its time limit may still hold objects when Python exits.
  nb::set_leak_warnings(false);
  const auto errors = nb::module_::import_("fragvrp.errors");
  nb::exception<Interrupted>(m, "Interrupted", errors.attr("Stopped"));
  nb::exception<Overflow>(m, "Overflow", errors.attr("TooLarge"));
  bind_graphs(m);
  bind_labelling(m);
  bind_subset_labelling(m);
  bind_cuts(m);
  bind_capacity_cuts(m);
  bind_fragments(m);
}
