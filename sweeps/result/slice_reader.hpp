#pragma once

// Reads boxes of orbits out of a complete result file.

#include <cstddef>
#include <string>
#include <vector>

#include "sweeps/result/fields.hpp"
#include "sweeps/result/tiling.hpp"

namespace dyncheck {

struct SliceAxis {
  std::string name;
  std::size_t size = 0;
  std::vector<double> values;  // Empty for those that count from 0: scheme, case and start.
};

// A range along each of SliceReader::axes().
using SliceBox = std::vector<IndexRange>;

// One dataset's values within a box.
struct SliceValues {
  std::vector<double> values;        // A double holds every code and count exactly.
  std::vector<std::size_t> strides;  // 0 along an axis that the dataset lacks.

  // `place` counts from the box's corner.
  [[nodiscard]] double at(const std::vector<std::size_t>& place, std::size_t variable = 0) const;
};

// Throws InputError for a file that is missing, foreign, damaged, incomplete or newer.
class SliceReader {
 public:
  explicit SliceReader(std::string path);

  // scheme, case if there is one, the swept parameters, h and start.
  [[nodiscard]] const std::vector<SliceAxis>& axes() const { return axes_; }
  // The parameters that cases set, each with a value for every case.
  [[nodiscard]] std::vector<SliceAxis> case_parameters() const;
  // Of "scheme", "variable" or "equilibrium".
  [[nodiscard]] std::vector<std::string> labels(const std::string& axis) const;

  // For a field that has neither the axis `equilibrium` nor `claim`.
  [[nodiscard]] SliceValues read(ResultField field, const SliceBox& box) const;

  [[noreturn]] void refuse_as_damaged() const;

 private:
  [[nodiscard]] hdf5::Handle open(const std::string& name) const;
  [[nodiscard]] std::size_t length(const hdf5::Handle& dataset) const;
  [[nodiscard]] SliceAxis read_axis(const std::string& name) const;
  void find_axes();
  void check(int status) const;

  std::string path_;
  hdf5::Handle file_;
  std::vector<SliceAxis> axes_;
  std::size_t variables_ = 0;
};

}  // namespace dyncheck
