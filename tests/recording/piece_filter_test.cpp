#include <gyre/piece_filter.hpp>

#include "recording/definition.hpp"
#include "recording/ringing.hpp"
#include "support/rate_trials.hpp"

namespace gyre::support {
namespace {

// Mono, cut at `cuts`. The two filters take turns, as separate processes would.
template <class T>
std::vector<T> in_pieces(const Design& design, const std::vector<T>& input, const RecordingOptions& options,
                         std::vector<std::size_t> cuts) {
  std::array filters{PieceFilter<T>(design, 1, options), PieceFilter<T>(design, 1, options)};
  const BufferView<const T> all = interleaved(input.data(), 1, input.size());
  cuts.insert(cuts.begin(), 0);
  cuts.push_back(input.size());
  const std::size_t count = cuts.size() - 1;
  const auto piece = [&](std::size_t k) {
    const std::size_t before = std::min(cuts[k], filters[0].margin_frames());
    const std::size_t after = std::min(input.size() - cuts[k + 1], filters[0].margin_frames());
    return RecordingPiece<T>{all.slice_frames(cuts[k], cuts[k + 1] - cuts[k]),
                             all.slice_frames(cuts[k] - before, before),
                             all.slice_frames(cuts[k + 1], options.zero_phase ? after : 0), cuts[k]};
  };
  std::vector<std::vector<double>> forward(count);
  std::vector<std::vector<double>> backward(count);
  for (std::size_t k = 0; k + 1 < count; ++k)
    forward[k + 1] = filters[0].cross(forward[k], filters[1].summarize_forward(piece(k)));
  for (std::size_t k = count - 1; k > 0 && options.zero_phase; --k)
    backward[k - 1] = filters[1].cross(backward[k], filters[0].summarize_backward(piece(k), forward[k]));
  const auto kept = [&](std::size_t frames) { return (frames + options.decimate - 1) / options.decimate; };
  std::vector<T> output(kept(input.size()));
  for (std::size_t k = count; k-- > 0;) {
    for (const double number : forward[k]) EXPECT_TRUE(std::isfinite(number));
    filters.at(k % 2).filter(piece(k),
                             frames_of(output).slice_frames(kept(cuts[k]), kept(cuts[k + 1]) - kept(cuts[k])),
                             forward[k], backward[k]);
  }
  return output;
}

TEST(Pieces, JoinHoweverLongTheFilterRings) {
  const std::vector<std::size_t> cuts{1, 3, 3, 500, 510, 3000, 3001, 11990};
  for (const Design& design :
       {butterworth(2, lowpass(9000), rate), e8(), mixed_precision(), butterworth(12, lowpass(300), rate)}) {
    for (RecordingOptions options : every_direction()) {
      const std::vector<float> input = noise<float>(12000);
      const std::vector<double> expected = by_definition(design, input, options);
      EXPECT_GE(snr_db(expected, in_pieces(design, input, options, cuts)), 110);
      options.buffer_bytes = 4000;
      EXPECT_GE(snr_db(expected, in_pieces<double>(design, {input.begin(), input.end()}, options, cuts)),
                170);
    }
  }
}

TEST(Pieces, KeepTheRecordingsFramesWhenTheyDecimate) {
  const std::vector<float> input = noise<float>(5000);
  for (RecordingOptions options : every_direction()) {
    options.decimate = 7;
    EXPECT_GE(snr_db(one_in(7, by_definition(e8(), input, options)),
                     in_pieces(e8(), input, options, {1, 3, 700, 701, 4999})),
              120);
  }
  std::vector<float> samples(20);
  PieceFilter<float> filter(e8(), 1, {.decimate = 7});
  EXPECT_REFUSED(filter.filter({frames_of(samples), {}, {}, 1}, frames_of(samples).slice_frames(0, 3), {}),
                 "must have 2");
  EXPECT_REFUSED(filter.filter({frames_of(samples)}, frames_of(samples).slice_frames(0, 3), {}),
                 "its own memory");
}

TEST(Pieces, JoinAFilterThatNeverForgets) {
  const Design integrator = design_from_numbers({1, 0, 0, 1, -1, 0});
  EXPECT_THAT(in_pieces<float>(integrator, {1, 2, 3, 4, 5}, {}, {2, 3}),
              testing::ElementsAre(1, 3, 6, 10, 15));
}

TEST(Pieces, JoinAtAnyDistanceFromAGap) {
  std::vector<double> input = noise<double>(120);
  input[40] = input[44] = input[70] = input[71] = input[72] = NAN;
  const Design design = butterworth(2, lowpass(500), rate);
  for (const RecordingOptions& options : every_direction()) {
    const std::vector<double> expected = by_definition(design, input, options);
    for (std::size_t cut = 25; cut < 85; ++cut)
      ASSERT_GE(snr_around_gaps(expected, in_pieces(design, input, options, {cut, cut + 2})), 200) << cut;
  }
}

TEST(Pieces, RefuseNumbersThatAreNotTheirs) {
  std::vector<float> samples(100);
  const BufferView<float> view = frames_of(samples);
  const RecordingPiece<float> piece{view.slice_frames(30, 40), view.slice_frames(0, 30),
                                    view.slice_frames(70, 30)};
  const BufferView<float> out = view.slice_frames(30, 40);
  PieceFilter<float> filter(butterworth(2, lowpass(500), rate), 1, {.zero_phase = true});
  PieceFilter<float> other(butterworth(2, lowpass(501), rate), 1);
  const std::vector<double> summary = filter.summarize_forward(piece);
  const std::vector<double> state = filter.cross({}, summary);
  EXPECT_REFUSED(other.cross({}, summary), "these designs");
  EXPECT_REFUSED(other.filter(piece, out, state), "these designs");
  EXPECT_REFUSED(filter.cross(summary, state), "wrong kind");
  EXPECT_REFUSED(filter.filter(piece, out, {}, state), "the forward state is empty");
  EXPECT_REFUSED(filter.filter(piece, out, state), "the backward state is empty");
  EXPECT_REFUSED(filter.filter(piece, view, state, state), "100 frames");
  EXPECT_REFUSED(filter.filter(piece, out, state, state), "direction");
  EXPECT_REFUSED(filter.cross(state, filter.summarize_backward(piece, state)), "direction");
  EXPECT_REFUSED(
      PieceFilter<float>(butterworth(2, lowpass(500), rate), 1, {.zero_phase = true, .padding_frames = 3})
          .cross({}, summary),
      "options");
  EXPECT_REFUSED(PieceFilter<float>(design_from_numbers({1, 0, 0, 1, -1, 0}), 1, {.zero_phase = true}),
                 "z = 1");
  EXPECT_REFUSED(filter.summarize_forward({view, frames_of(samples, 2)}), "before the piece has 2 channels");
  EXPECT_REFUSED(other.summarize_backward(piece, {}), "zero_phase");
}

// The share of the impulse response's energy that comes after the bound, and after half of it.
TEST(Ringing, IsLongEnoughAndNotTwiceThat) {
  for (const Design& design :
       {e8(), butterworth(32, lowpass(1000), rate), butterworth(3, bandpass(300, 6000), 30000),
        linkwitz_riley(8, lowpass(500), rate), bessel(16, lowpass(2000), rate)}) {
    const auto frames = static_cast<std::size_t>(detail::ringing_frames(design, 120));
    std::vector<double> impulse(2 * frames);
    impulse[0] = 1;
    const std::vector<double> response = reference(design, impulse);
    const auto energy_from = [&](std::size_t first) {
      double sum = 0;
      for (const double sample : std::span(response).subspan(first)) sum += sample * sample;
      return sum;
    };
    EXPECT_GE(snr_db(energy_from(0), energy_from(frames)), 120);
    EXPECT_LE(snr_db(energy_from(0), energy_from(frames / 2)), 120);
  }
}

TEST(PieceFilter, RefusesAStateWithoutItsMargin) {
  std::vector<float> ones(200, 1);
  std::vector<float> out(100);
  const BufferView<float> first = frames_of(ones).slice_frames(0, 100);
  const BufferView<float> second = frames_of(ones).slice_frames(100, 100);
  PieceFilter<float> pieces(e8(), 1, {.zero_phase = true});
  const auto forward = pieces.cross({}, pieces.summarize_forward({first, {}, second}));
  const auto backward = pieces.cross({}, pieces.summarize_backward({second, first}, forward));
  EXPECT_REFUSED(pieces.filter({second}, frames_of(out), forward), "has no `before`");
  EXPECT_REFUSED(pieces.filter({first}, frames_of(out), {}, backward), "has no `after`");
}

}  // namespace
}  // namespace gyre::support
