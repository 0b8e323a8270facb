// The tables of the Python side, in and out.
#pragma once

#include "arrays.hpp"
#include "fragments.hpp"

namespace fragvrp {

inline Rows rows_of(nb::handle ragged) {
  return {copy<int64_t>(ragged.attr("starts")), copy<int32_t>(ragged.attr("values"))};
}

inline nb::object ragged(Rows rows) {
  return nb::module_::import_("fragvrp.model.arrays")
      .attr("Ragged")(array(std::move(rows.starts)), array(std::move(rows.values)));
}

inline Cuts cuts_of(nb::handle cuts) {
  return {rows_of(cuts.attr("members")), rows_of(cuts.attr("numerators")),
          copy<int32_t>(cuts.attr("denominators")), rows_of(cuts.attr("memory"))};
}

inline GraphArrays graph_of(nb::handle g) {
  return {nb::cast<int>(g.attr("requests")),
          nb::cast<int>(g.attr("vertices")),
          nb::cast<double>(g.attr("opens")),
          nb::cast<double>(g.attr("closes")),
          nb::cast<double>(g.attr("capacity")),
          nb::cast<double>(g.attr("spare")),
          view<double>(g.attr("to_join")),
          rows_of(g.attr("served")),
          rows_of(g.attr("arcs").attr("covers")),
          view<int32_t>(g.attr("arcs").attr("tail")),
          view<int32_t>(g.attr("arcs").attr("head")),
          view<int32_t>(g.attr("arcs").attr("origin")),
          view<int32_t>(g.attr("arcs").attr("target")),
          view<int8_t>(g.attr("arcs").attr("kind")),
          view<bool>(g.attr("arcs").attr("ends_fragment")),
          view<double>(g.attr("arcs").attr("cost")),
          view<double>(g.attr("arcs").attr("duration")),
          view<double>(g.attr("arcs").attr("ready")),
          view<double>(g.attr("arcs").attr("latest")),
          view<double>(g.attr("arcs").attr("load"))};
}

inline Fragments fragments_of(nb::handle f) {
  const auto start = view<int32_t>(f.attr("start")), end = view<int32_t>(f.attr("end"));
  const auto cost = view<double>(f.attr("cost")), duration = view<double>(f.attr("duration"));
  const auto ready = view<double>(f.attr("ready")), latest = view<double>(f.attr("latest"));
  const auto load = view<double>(f.attr("load"));
  Fragments result{{}, rows_of(f.attr("paths"))};
  for (size_t i = 0; i < start.size(); ++i)
    result.items.push_back({start[i], end[i], cost[i], duration[i], ready[i], latest[i], load[i]});
  return result;
}

inline nb::tuple columns(Fragments fragments) {
  const auto column = [&]<class T>(T Fragment::* member) {
    std::vector<T> values;
    values.reserve(fragments.items.size());
    for (const Fragment& fragment : fragments.items) values.push_back(fragment.*member);
    return array(std::move(values));
  };
  return nb::make_tuple(column(&Fragment::start), column(&Fragment::end), column(&Fragment::cost),
                        column(&Fragment::duration), column(&Fragment::ready),
                        column(&Fragment::latest), column(&Fragment::load),
                        ragged(std::move(fragments.paths)));
}

}  // namespace fragvrp
