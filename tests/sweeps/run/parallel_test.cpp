#include "sweeps/run/parallel.hpp"

#include <gtest/gtest.h>

#include <stdexcept>
#include <vector>

namespace dyncheck {
namespace {

TEST(ForEachInParallel, RunsEveryJobOnce) {
  std::vector<int> runs(100);
  for_each_in_parallel(runs.size(), [&](std::size_t i) { ++runs[i]; });
  EXPECT_EQ(runs, std::vector<int>(100, 1));
}

TEST(ForEachInParallel, HandsAnExceptionToTheCaller) {
  const auto job = [](std::size_t i) {
    if (i % 7 == 3) throw std::range_error("unlucky");
  };
  EXPECT_THROW(for_each_in_parallel(100, job), std::range_error);
}

}  // namespace
}  // namespace dyncheck
