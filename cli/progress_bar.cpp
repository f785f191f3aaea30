#include "cli/progress_bar.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <cmath>
#include <cstdio>
#include <string>

namespace dyncheck {
namespace {

constexpr std::size_t bar_width = 30;
constexpr std::size_t bar_line_width = 60;
constexpr std::chrono::milliseconds redraw_interval(100);

std::string describe_time_left(double seconds) {
  const auto whole = static_cast<std::int64_t>(std::ceil(seconds));
  if (whole < 60) return fmt::format("{} s left", whole);
  if (whole < 3600) return fmt::format("{} min {} s left", whole / 60, whole % 60);
  return fmt::format("{} h {} min left", whole / 3600, whole % 3600 / 60);
}

// A terminal that has gone away must not end the job, so errors are ignored.
void redraw_line(const std::string& line) {
  std::fputs(fmt::format("\r{:{}}\r", line, bar_line_width).c_str(), stderr);
}

}  // namespace

ProgressBar::ProgressBar() : on_terminal_(isatty(STDERR_FILENO) != 0) {}

ProgressBar::~ProgressBar() {
  if (started_) std::fprintf(stderr, "\r%*s\r", static_cast<int>(bar_line_width), "");
}

void ProgressBar::update(std::uint64_t done, std::uint64_t total) {
  if (!on_terminal_) return;
  const Clock::time_point now = Clock::now();
  if (started_ && done < total && now - drawn_ < redraw_interval) return;
  if (!started_) {
    started_ = now;
    done_at_start_ = done;
  }
  drawn_ = now;

  const double fraction = static_cast<double>(done) / static_cast<double>(total);
  const double elapsed = std::chrono::duration<double>(now - *started_).count();
  const auto done_since = static_cast<double>(done - done_at_start_);
  const auto left = static_cast<double>(total - done);
  const std::string filled(static_cast<std::size_t>(fraction * bar_width), '#');
  redraw_line(fmt::format("[{:{}}] {:3}%  {}", filled, bar_width, static_cast<int>(100 * fraction),
                          done_since == 0 ? "" : describe_time_left(elapsed * left / done_since)));
}

}  // namespace dyncheck
