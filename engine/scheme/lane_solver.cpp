#include "engine/scheme/lane_solver.hpp"

#include <array>
#include <cmath>

#include "engine/jit/lanes.hpp"

#if defined(__x86_64__) && !defined(__clang__)
#define DYNCHECK_FOR_EACH_CPU __attribute__((target_clones("avx512f", "avx2", "default"), flatten))
#else
#define DYNCHECK_FOR_EACH_CPU
#endif

namespace dyncheck {
namespace {

// Eight systems side by side; every innermost loop runs over them and becomes vector code.
class SystemGroup {
 public:
  static constexpr int width = 8;

  SystemGroup(double* system, std::size_t size) : system_(system), size_(size) {}

  void solve() {
    for (std::size_t i = 0; i < size_; ++i) equilibrate(i);
    for (std::size_t k = 0; k < size_; ++k) {
      for (std::size_t i = k + 1; i < size_; ++i) swap_if_larger(k, i);
      divide_row(k, k + 1, load(k, k));
      for (std::size_t i = k + 1; i < size_; ++i) subtract_row(k, i, k + 1);
    }
    for (std::size_t k = size_; k-- > 1;) {
      for (std::size_t i = 0; i < k; ++i) subtract_row(k, i, size_);
    }
  }

 private:
  using Entry = std::array<double, width>;

  [[nodiscard]] double* at(std::size_t i, std::size_t j) const {
    return system_ + (i * (size_ + 1) + j) * lane_count;
  }
  [[nodiscard]] Entry load(std::size_t i, std::size_t j) const {
    Entry entry;
    for (int lane = 0; lane < width; ++lane) entry[lane] = at(i, j)[lane];
    return entry;
  }

  void divide_row(std::size_t i, std::size_t from, Entry divisor) {
    for (double& value : divisor) value = 1 / value;
    for (std::size_t j = from; j <= size_; ++j) {
      for (int lane = 0; lane < width; ++lane) at(i, j)[lane] *= divisor[lane];
    }
  }

  void equilibrate(std::size_t i) {
    Entry sum{};
    for (std::size_t j = 0; j < size_; ++j) {
      for (int lane = 0; lane < width; ++lane) sum[lane] += std::abs(at(i, j)[lane]);
    }
    divide_row(i, 0, sum);
  }

  // The diagonal is preferred, so that a variable that is exactly 0 stays so.
  void swap_if_larger(std::size_t k, std::size_t i) {
    const Entry pivot = load(k, k);
    const Entry rival = load(i, k);
    for (std::size_t j = k; j <= size_; ++j) {
      const Entry upper = load(k, j);
      const Entry lower = load(i, j);
      for (int lane = 0; lane < width; ++lane) {
        const bool swap = std::abs(rival[lane]) > 16 * std::abs(pivot[lane]);
        at(k, j)[lane] = swap ? lower[lane] : upper[lane];
        at(i, j)[lane] = swap ? upper[lane] : lower[lane];
      }
    }
  }

  void subtract_row(std::size_t k, std::size_t i, std::size_t from) {
    const Entry factor = load(i, k);
    for (std::size_t j = from; j <= size_; ++j) {
      const Entry upper = load(k, j);
      for (int lane = 0; lane < width; ++lane) at(i, j)[lane] -= factor[lane] * upper[lane];
    }
  }

  double* system_;
  std::size_t size_;
};

}  // namespace

DYNCHECK_FOR_EACH_CPU void solve_lanes(double* system, std::size_t size, int lanes) {
  for (int lane = 0; lane < lanes; lane += SystemGroup::width) {
    SystemGroup(system + lane, size).solve();
  }
}

}  // namespace dyncheck
