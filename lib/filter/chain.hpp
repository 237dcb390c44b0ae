#pragma once

#include <variant>
#include <vector>

#include "filter/lane_pass.hpp"
#include "filter/time_pass.hpp"

namespace gyre::detail {

// The passes, one for each run of stages of one precision, that filter a range of channels.
template <template <class, class> class Pass, class T>
class Chain {
 public:
  // make(pass_type, first_stage, stage_count) builds one pass.
  template <class Make>
  Chain(std::span<const Stage> stages, Make make) {
    for (std::size_t first = 0, end = 0; first < stages.size(); first = end) {
      while (end < stages.size() && stages[end].state == stages[first].state) ++end;
      if (stages[first].state == precision_of<T>) {
        passes_.emplace_back(std::in_place_index<0>,
                             make(std::type_identity<Pass<T, T>>{}, first, end - first));
      } else {
        passes_.emplace_back(std::in_place_index<1>,
                             make(std::type_identity<Pass<T, double>>{}, first, end - first));
      }
    }
  }

  // Null if there are several passes, or the one is wider than the samples.
  Pass<T, T>* only_native_pass() { return passes_.size() == 1 ? std::get_if<0>(passes_.data()) : nullptr; }

  template <class Visit>
  void for_each(Visit visit) {
    visit_all(passes_, visit);
  }
  template <class Visit>
  void for_each(Visit visit) const {
    visit_all(passes_, visit);
  }

 private:
  template <class Passes, class Visit>
  static void visit_all(Passes& passes, Visit& visit) {
    for (auto& pass : passes) {
      if (auto* native = std::get_if<0>(&pass)) {
        visit(*native);
      } else {
        visit(*std::get_if<1>(&pass));
      }
    }
  }

  std::vector<std::variant<Pass<T, T>, Pass<T, double>>> passes_;
};

}  // namespace gyre::detail
