#include <algorithm>
#include <array>

#include "filter/packed_filter.hpp"
#include "rate/rate_stage.hpp"

namespace gyre::detail {
namespace {

template <class T>
class FullRateStage final : public RateStage<T> {
 public:
  FullRateStage(std::shared_ptr<const ChannelPlans> plans, const RateChange& change)
      : RateStage<T>(change),
        filter_(std::move(plans)),
        settled_(change.in().every == 1
                     ? filter_.plans().entry(0).settled
                     : Recurrence(change, filter_.plans().entry(0).realization.stages).settled()) {}

  std::unique_ptr<RateStage<T>> clone() const override { return std::make_unique<FullRateStage>(*this); }

  void run(const Walker<T>& walker, const Route& route, const BufferView<const T>& in,
           const BufferView<T>& out) override {
    if (!route.changes_rate()) return walker.walk(route, in, out, filter_);
    const Route every_frame{route.region};
    Block<T> block;
    if (this->change().is_down) {
      const BufferView<T> filtered = block.view_like(in);
      walker.walk(every_frame, in, filtered, filter_);
      copy_samples<T>(frames_at_pace(filtered, route.out.from(route.region.frame)), out);
    } else {
      const BufferView<T> stuffed = block.view_like(out);
      std::fill_n(stuffed.channel(0), out.channels() * out.frames(), T{0});
      copy_samples(in, frames_at_pace(stuffed, route.in.from(route.region.frame)));
      walker.walk(every_frame, stuffed, out, filter_);
    }
  }

  void clear() override { filter_.clear(); }

  void settle(std::size_t channel, double level) override {
    filter_.clear(channel);
    filter_.clear_idle_lanes();
    if (level != 0) filter_.settle(channel, settled_, level);
  }

  bool is_finite() const override { return filter_.is_finite(); }
  bool is_finite(std::size_t channel) const override { return filter_.is_finite(channel); }

 private:
  PackedFilter<T> filter_;
  std::vector<double> settled_;
};

}  // namespace

template <class T>
std::unique_ptr<RateStage<T>> RateStage<T>::at_full_rate(std::shared_ptr<const ChannelPlans> plans,
                                                         const RateChange& change) {
  return std::make_unique<FullRateStage<T>>(std::move(plans), change);
}

template std::unique_ptr<RateStage<float>> RateStage<float>::at_full_rate(std::shared_ptr<const ChannelPlans>,
                                                                          const RateChange&);
template std::unique_ptr<RateStage<double>> RateStage<double>::at_full_rate(
    std::shared_ptr<const ChannelPlans>, const RateChange&);

}  // namespace gyre::detail
