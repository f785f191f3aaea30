#pragma once

// Streams an orbit into a CSV file with the columns n, t and the model's variables.

#include <cstdint>
#include <fstream>
#include <string>

#include "engine/model.hpp"
#include "engine/state.hpp"

namespace dyncheck {

class OrbitCsv {
 public:
  // Throws InputError if the file cannot be written, or exists and may not be replaced.
  OrbitCsv(std::string path, const Model& model, bool replace);

  // Both throw std::system_error if writing fails.
  void add(double time, const State& state);
  void finish();

 private:
  void check() const;

  std::string path_;
  std::ofstream file_;
  std::int64_t rows_ = 0;
};

}  // namespace dyncheck
