#pragma once

// One line on standard error that shows how far a long job is. Silent unless that is a terminal.

#include <chrono>
#include <cstdint>
#include <optional>

namespace dyncheck {

class ProgressBar {
 public:
  ProgressBar();
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;
  // Erases the line.
  ~ProgressBar();

  // The time left is reckoned from the first call.
  void update(std::uint64_t done, std::uint64_t total);

 private:
  using Clock = std::chrono::steady_clock;

  bool on_terminal_;
  std::optional<Clock::time_point> started_;
  Clock::time_point drawn_;
  std::uint64_t done_at_start_ = 0;
};

}  // namespace dyncheck
