// The checker's compiled module. Python has checked the range of every number that it passes.
#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/vector.h>

#include "loadings.hpp"
#include "search.hpp"

namespace nb = nanobind;
using namespace certify;

namespace {

template <class T, int dimensions>
using Array = nb::ndarray<T, nb::ndim<dimensions>, nb::c_contig>;

template <class T>
nb::bytes bytes_of(const std::vector<T>& values) {
  return nb::bytes(values.data(), values.size() * sizeof(T));
}

template <class T>
T field(nb::handle object, const char* name) {
  return nb::cast<T>(object.attr(name), false);
}

Routes run(const Network& network, Int limit, Int listed) {
  nb::gil_scoped_release released;
  size_t bits = network.requests + 1;
  for (const Cut& cut : network.cuts) bits += cut.denominator - 1;
  if (bits <= 128) return Search<2>(network).run(limit, listed);
  if (bits <= 384) return Search<6>(network).run(limit, listed);
  if (bits <= 2048) return Search<32>(network).run(limit, listed);
  throw std::overflow_error("its requests and cuts need more than 2,048 bits");
}

nb::tuple search(nb::handle graph, Array<Int, 2> arcs, Array<bool, 1> alive,
                 Array<const Int, 1> prices, Array<const bool, 2> entered, nb::handle duals,
                 Int limit, Int listed, Array<const int32_t, 1> flag) {
  const auto visits = field<Array<const int32_t, 2>>(graph, "visits");
  Network network{field<int>(graph, "requests"),
                  field<int>(graph, "vertices"),
                  field<int>(graph, "states"),
                  field<Int>(graph, "opens"),
                  field<Int>(graph, "closes"),
                  field<Int>(graph, "capacity"),
                  {reinterpret_cast<Arc*>(arcs.data()), arcs.shape(0)},
                  {alive.data(), alive.size()},
                  prices.data(),
                  visits.data(),
                  entered.data(),
                  visits.shape(1),
                  entered.shape(1),
                  {},
                  field<std::vector<std::vector<int>>>(duals, "neighbourhoods"),
                  field<bool>(duals, "counts_load"),
                  {flag.data()}};
  network.neighbourhoods.resize(network.vertices);
  for (nb::handle priced : duals.attr("cuts")) {
    const nb::object cut = priced[0];
    network.cuts.push_back({field<std::vector<int>>(cut, "members"),
                            field<std::vector<int>>(cut, "numerators"),
                            field<int>(cut, "denominator"), nb::cast<Int>(priced[1]),
                            field<std::vector<int>>(cut, "vertices"),
                            field<std::vector<std::pair<int, int>>>(cut, "edges")});
  }
  const Routes routes = run(network, limit, listed);
  return nb::make_tuple(bytes_of(routes.costs), bytes_of(routes.serves), bytes_of(routes.entries));
}

nb::bytes loadings(Int capacity, std::vector<Int> load, std::vector<Int> earliest,
                   std::vector<Int> latest, Loadings::Matrix duration, Loadings::Matrix shortest,
                   Array<const int32_t, 1> flag) {
  std::vector<Int> arcs;
  {
    nb::gil_scoped_release released;
    const int requests = load.size() / 2 - 1;
    arcs = Loadings{requests, capacity, load, earliest, latest, duration, shortest}.arcs(
        {flag.data()});
  }
  return bytes_of(arcs);
}

}  // namespace

NB_MODULE(_certify, module) {
  module.def("search", &search, nb::arg("graph"), nb::arg("arcs").noconvert(),
             nb::arg("alive").noconvert(), nb::arg("prices"), nb::arg("entered"), nb::arg("duals"),
             nb::arg("limit"), nb::arg("listed"), nb::arg("flag").noconvert());
  module.def("loadings", &loadings);
}
