#include <chrono>

#include <nanobind/stl/vector.h>

#include <gyre/direct_form.hpp>
#include <gyre/piece_filter.hpp>

#include "array.hpp"
#include "bindings.hpp"

namespace gyre::python {
namespace {

using Numbers = std::vector<double>;

// Lets Ctrl-C in. Taking the GIL can mean a wait of milliseconds, so it is seldom done.
void check_signals(double /*done*/) {
  thread_local std::chrono::steady_clock::time_point next;
  const auto now = std::chrono::steady_clock::now();
  if (now < next) return;
  next = now + std::chrono::milliseconds(100);
  const nb::gil_scoped_acquire acquire;
  if (PyErr_CheckSignals() != 0) throw nb::python_error();
}

// Calls work(in, out) without the GIL.
template <class Work>
void on_real_views(nb::handle x, nb::handle y, int axis, Work work) {
  const Array in(x);
  const Array out(y, Array::Access::write);
  const nb::gil_scoped_release release;
  with_type_of<double, float>(in, [&]<class In>(In) {
    with_type_of<double, float>(out,
                                [&]<class Out>(Out) { work(in.view<const In>(axis), out.view<Out>(axis)); });
  });
}

void process_directly(const DirectForm& form, nb::handle x, nb::handle y, int axis, nb::handle z) {
  std::optional<Array> state;
  if (!z.is_none()) state.emplace(z, Array::Access::write);
  on_real_views(x, y, axis, [&](const auto& in, const auto& out) {
    form.process(in, out, state ? state->view<double>(axis) : BufferView<double>(), check_signals);
  });
}

void filter_both_ways(const DirectForm& form, nb::handle x, nb::handle y, int axis, Padding padding,
                      std::size_t frames) {
  on_real_views(x, y, axis, [&](const auto& in, const auto& out) {
    form.process_zero_phase(in, out, padding, frames, check_signals);
  });
}

// Calls work(filter, piece) without the GIL. Each call has a copy of the filter, so threads may share it.
template <class T, class Work>
auto on_piece(const PieceFilter<T>& shared, nb::handle x, nb::handle x_before, nb::handle x_after, int axis,
              Work work) {
  const Array samples(x);
  const Array before(x_before);
  const Array after(x_after);
  const nb::gil_scoped_release release;
  PieceFilter<T> filter = shared;
  return with_type_of<std::int16_t, float, T>(samples, [&]<class In>(In) {
    return work(filter, RecordingPiece<In>{samples.view<const In>(axis), before.view<const In>(axis),
                                           after.view<const In>(axis)});
  });
}

template <class T>
void bind_pieces_of(nb::module_& module, const char* name) {
  using Pieces = PieceFilter<T>;
  using Handle = nb::handle;
  nb::class_<Pieces>(module, name)
      .def(
          "__init__",
          [](Pieces* self, const Design& design, std::size_t channels, double min_snr_db, bool zero_phase,
             Padding padding, std::size_t padding_frames, std::size_t decimate, std::size_t threads,
             std::size_t buffer_bytes) {
            new (self) Pieces(design, channels,
                              {.filter = {.min_snr_db = min_snr_db},
                               .zero_phase = zero_phase,
                               .padding_frames = padding_frames,
                               .threads = threads,
                               .buffer_bytes = buffer_bytes,
                               .progress = check_signals,
                               .decimate = decimate,
                               .padding_kind = padding});
          },
          nb::call_guard<nb::gil_scoped_release>())
      .def("margin_frames", &Pieces::margin_frames)
      .def("ringing_frames", &Pieces::ringing_frames)
      .def("summarize_forward",
           [](const Pieces& self, Handle x, Handle before, Handle after, int axis) {
             return on_piece(self, x, before, after, axis,
                             [](Pieces& own, const auto& piece) { return own.summarize_forward(piece); });
           })
      .def("summarize_backward",
           [](const Pieces& self, Handle x, Handle before, Handle after, int axis, const Numbers& forward) {
             return on_piece(self, x, before, after, axis, [&](Pieces& own, const auto& piece) {
               return own.summarize_backward(piece, forward);
             });
           })
      .def(
          "cross",
          [](Pieces own, const Numbers& state, const Numbers& summary) { return own.cross(state, summary); },
          nb::call_guard<nb::gil_scoped_release>())
      .def("filter", [](const Pieces& self, Handle x, Handle before, Handle after, int axis, Handle y,
                        std::size_t first_frame, const Numbers& forward, const Numbers& backward) {
        const Array out(y, Array::Access::write);
        const RecordingReport report = on_piece(self, x, before, after, axis, [&](Pieces& own, auto piece) {
          piece.first_frame = first_frame;
          return own.filter(piece, out.view<T>(axis), forward, backward);
        });
        return report.fault_count > 0 || report.first_non_finite.has_value();
      });
}

}  // namespace

void bind_recordings(nb::module_& module) {
  nb::enum_<Padding>(module, "Padding")
      .value("odd", Padding::odd)
      .value("even", Padding::even)
      .value("constant", Padding::constant);
  nb::class_<DirectForm>(module, "DirectForm")
      .def_static("from_sos",
                  [](nb::handle rows) { return DirectForm::from_sos(Array(rows).items<Design::Row>()); })
      .def_static(
          "from_ba",
          [](nb::handle b, nb::handle a) { return DirectForm::from_ba(Array(b).items(), Array(a).items()); })
      .def("settles", &DirectForm::settles)
      .def("process", process_directly, nb::arg(), nb::arg(), nb::arg(), nb::arg().none())
      .def("zero_phase", filter_both_ways);
  bind_pieces_of<float>(module, "Pieces32");
  bind_pieces_of<double>(module, "Pieces64");
}

}  // namespace gyre::python
