#pragma once

// A whole result file, read one box of its grid at a time.

#include <cstddef>
#include <string>
#include <vector>

#include "sweeps/result/fields.hpp"
#include "sweeps/result/tiling.hpp"

namespace dyncheck::regression {

struct GridAxis {
  std::string name;
  std::size_t size = 0;
  std::vector<double> values;  // Of a swept parameter or h. The other axes only count.
};

// An index along each axis of the grid: scheme, P..., h, start.
using Place = std::vector<std::size_t>;

struct GridBox {
  Place origin;
  Place count;
};

class ComparedFile {
 public:
  // This and every read throw InputError if the file is foreign, damaged or incomplete.
  explicit ComparedFile(std::string file_path);

  // Row by row, with all of the equilibria and variables where the field has those axes.
  [[nodiscard]] std::vector<double> read(ResultField field, const GridBox& box) const;
  [[noreturn]] void refuse(const std::string& problem) const;

  std::string path;
  std::string study;
  std::string title;
  std::string instruction_set;  // Empty if the file does not say.
  std::vector<std::string> schemes;
  std::vector<std::string> variables;
  std::vector<std::string> equilibria;
  std::vector<GridAxis> axes;
  std::vector<GridAxis> case_parameters;
  SweepShape shape;

 private:
  [[nodiscard]] hdf5::Handle open_file();
  [[nodiscard]] GridBox extent_of(const FieldFormat& format, const GridBox& box) const;
  void read_axes();
  void open_fields();

  hdf5::Handle file_;
  std::vector<hdf5::Handle> fields_;
};

}  // namespace dyncheck::regression
