#include "cli/orbit_csv.hpp"

#include <fmt/format.h>

#include <cerrno>
#include <filesystem>
#include <system_error>

namespace dyncheck {

OrbitCsv::OrbitCsv(std::string path, const Model& model, bool replace) : path_(std::move(path)) {
  std::error_code ignored;
  if (!replace && std::filesystem::is_regular_file(path_, ignored) &&
      !std::filesystem::is_empty(path_, ignored)) {
    throw InputError({"--csv"}, fmt::format("'{}' exists; pass --force to replace it", path_));
  }
  file_.open(path_);
  if (!file_) {
    throw InputError({"--csv"}, fmt::format("cannot write '{}': {}", path_,
                                            std::generic_category().message(errno)));
  }
  // Names of variables hold no commas or quotes.
  file_ << fmt::format("n,t,{}\n", fmt::join(model.variables, ","));
}

void OrbitCsv::add(double time, const State& state) {
  file_ << fmt::format("{},{},{}\n", rows_++, time, fmt::join(state, ","));
  check();
}

void OrbitCsv::finish() {
  file_.close();
  check();
}

void OrbitCsv::check() const {
  if (!file_) {
    throw std::system_error(errno, std::generic_category(),
                            fmt::format("cannot write '{}'", path_));
  }
}

}  // namespace dyncheck
